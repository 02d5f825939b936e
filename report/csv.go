package report

import (
	"context"
	"io"
	"math"
	"strconv"

	"simstudy/internal/text/escape"
	"simstudy/sim/measures"
)

// rowWriter writes CSV files whose lines begin as those of summary.csv do.
type rowWriter struct {
	*grid
	w        io.Writer
	line     []byte
	scenario int // whose levels begin line
	prefix   int // their length
}

func newRowWriter(w io.Writer, g *grid, columns string) (*rowWriter, error) {
	header := ""
	for _, factor := range g.factors {
		header += escape.CSV(factor.Name) + ","
	}
	_, err := io.WriteString(w, header+"method,target,measure,level,"+columns+"\n")
	return &rowWriter{grid: g, w: w, scenario: -1}, err
}

// begin starts the line of a row.
func (w *rowWriter) begin(row *measures.Row) *rowWriter {
	if row.Scenario != w.scenario {
		w.line = w.line[:0]
		for i := range w.factors {
			w.text(w.factors[i].Levels[w.level(row.Scenario, i)].Text)
		}
		w.scenario, w.prefix = row.Scenario, len(w.line)
	}
	w.line = w.line[:w.prefix]
	return w.text(row.Method).text(row.Target).text(row.Measure).number(row.Level)
}

func (w *rowWriter) text(s string) *rowWriter {
	w.line = append(append(w.line, escape.CSV(s)...), ',')
	return w
}

func (w *rowWriter) number(x float64) *rowWriter {
	w.line = append(appendExact(w.line, x), ',')
	return w
}

func (w *rowWriter) rounded(x float64, decimals int) *rowWriter {
	if math.IsNaN(x) {
		return w.text("")
	}
	return w.text(rounded(x, decimals))
}

func (w *rowWriter) integer(n int64) *rowWriter {
	w.line = append(strconv.AppendInt(w.line, n, 10), ',')
	return w
}

func (w *rowWriter) end() error {
	w.line[len(w.line)-1] = '\n'
	_, err := w.w.Write(w.line)
	return err
}

// writeRows writes a header that ends in columns, and for each row a line that
// rest completes.
func writeRows(ctx context.Context, out io.Writer, f *frame, columns string, rest func(w *rowWriter, i int)) error {
	w, err := newRowWriter(out, f.grid, columns)
	for i := 0; i < len(f.rows) && err == nil; i++ {
		if i%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		rest(w.begin(&f.rows[i]), i)
		err = w.end()
	}
	return err
}

func writeSummary(ctx context.Context, out io.Writer, f *frame) error {
	return writeRows(ctx, out, f, "value,mcse,replications,failures", func(w *rowWriter, i int) {
		row := &f.rows[i]
		w.number(row.Value).number(row.MCSE).integer(row.Replications).integer(row.Failures)
	})
}

// writeTheory writes rows that have a theory.
func writeTheory(ctx context.Context, out io.Writer, f *frame) error {
	return writeRows(ctx, out, f, "simulated,mcse,theory,z", func(w *rowWriter, i int) {
		row := &f.rows[i]
		w.number(row.Value).number(row.MCSE).number(row.Theory).rounded(theoryScore(row), 2)
	})
}

// theoryScore returns the distance from the theory in standard errors. That of
// a rate is the theory's, as the simulated one is 0 at rates of 0 and 1.
func theoryScore(row *measures.Row) float64 {
	if isRate(row) {
		return rateScore(row.Value, row.Theory, row.Replications)
	}
	return score(row.Value-row.Theory, row.MCSE)
}
