package frame

import (
	"context"
	"io"
	"math"
	"strconv"

	"simstudy/internal/text/escape"
	"simstudy/report/internal/numeral"
	"simstudy/sim/measures"
)

// RowWriter writes CSV files whose lines begin as those of summary.csv do.
type RowWriter struct {
	*Grid
	w        io.Writer
	line     []byte
	scenario int // whose levels begin line
	prefix   int // their length
}

func newRowWriter(w io.Writer, g *Grid, columns string) (*RowWriter, error) {
	header := ""
	for _, factor := range g.Factors {
		header += escape.CSV(factor.Name) + ","
	}
	_, err := io.WriteString(w, header+"method,target,measure,level,"+columns+"\n")
	return &RowWriter{Grid: g, w: w, scenario: -1}, err
}

// begin starts the line of a row.
func (w *RowWriter) begin(row *measures.Row) *RowWriter {
	if row.Scenario != w.scenario {
		w.line = w.line[:0]
		for i := range w.Factors {
			w.Text(w.Factors[i].Levels[w.Level(row.Scenario, i)].Text)
		}
		w.scenario, w.prefix = row.Scenario, len(w.line)
	}
	w.line = w.line[:w.prefix]
	return w.Text(row.Method).Text(row.Target).Text(row.Measure).Number(row.Level)
}

// Text adds a field of text.
func (w *RowWriter) Text(s string) *RowWriter {
	w.line = append(append(w.line, escape.CSV(s)...), ',')
	return w
}

// Number adds a number in full, or an empty field for NaN.
func (w *RowWriter) Number(x float64) *RowWriter {
	w.line = append(numeral.AppendExact(w.line, x), ',')
	return w
}

// Rounded is like Number, with the decimals of [numeral.Rounded].
func (w *RowWriter) Rounded(x float64, decimals int) *RowWriter {
	if math.IsNaN(x) {
		return w.Text("")
	}
	return w.Text(numeral.Rounded(x, decimals))
}

func (w *RowWriter) integer(n int64) *RowWriter {
	w.line = append(strconv.AppendInt(w.line, n, 10), ',')
	return w
}

func (w *RowWriter) end() error {
	w.line[len(w.line)-1] = '\n'
	_, err := w.w.Write(w.line)
	return err
}

// WriteRows writes a header that ends in columns, and for each row a line that
// rest completes.
func WriteRows(ctx context.Context, out io.Writer, f *Frame, columns string, rest func(w *RowWriter, i int)) error {
	w, err := newRowWriter(out, f.Grid, columns)
	for i := 0; i < len(f.Rows) && err == nil; i++ {
		if i%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		rest(w.begin(&f.Rows[i]), i)
		err = w.end()
	}
	return err
}

// WriteSummary writes summary.csv.
func WriteSummary(ctx context.Context, out io.Writer, f *Frame) error {
	return WriteRows(ctx, out, f, "value,mcse,replications,failures", func(w *RowWriter, i int) {
		row := &f.Rows[i]
		w.Number(row.Value).Number(row.MCSE).integer(row.Replications).integer(row.Failures)
	})
}

// WriteTheory writes rows that have a theory.
func WriteTheory(ctx context.Context, out io.Writer, f *Frame) error {
	return WriteRows(ctx, out, f, "simulated,mcse,theory,z", func(w *RowWriter, i int) {
		row := &f.Rows[i]
		w.Number(row.Value).Number(row.MCSE).Number(row.Theory).Rounded(TheoryScore(row), 2)
	})
}
