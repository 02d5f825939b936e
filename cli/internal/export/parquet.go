package export

import (
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"

	"simstudy/sim/spec"
)

// ordered is a group whose columns keep their order, where [parquet.Group] sorts them.
type ordered struct {
	parquet.Group
	fields []parquet.Field
}

func (o *ordered) Fields() []parquet.Field { return o.fields }

func (o *ordered) add(name string, node parquet.Node) {
	o.Group[name] = node
	o.fields = append(o.fields, parquet.Group{name: node}.Fields()...)
}

// NewParquet returns a writer of Parquet. What does not apply is null.
func NewParquet(to io.Writer, study *spec.Study) *Writer {
	var (
		label   = parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
		double  = parquet.Leaf(parquet.DoubleType)
		schema  = &ordered{Group: parquet.Group{}}
		numeric = make([]bool, len(study.Factors))
	)
	names, truth := columnsOf(study)
	for f, name := range FactorColumns(study.Factors, names) {
		if numeric[f] = !slices.ContainsFunc(study.Factors[f].Levels, func(l spec.Level) bool { return l.Named }); numeric[f] {
			schema.add(name, double)
		} else {
			schema.add(name, label)
		}
	}
	for _, name := range names {
		switch name {
		case "scenario", "replicate":
			schema.add(name, parquet.Int(64))
		case "method", "target":
			schema.add(name, label)
		case "error", "warning":
			schema.add(name, parquet.Optional(label))
		default:
			schema.add(name, parquet.Optional(double))
		}
	}
	w := parquet.NewWriter(to, parquet.NewSchema("outcomes", schema), parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(1<<18))
	rows := []parquet.Row{nil}
	required := func(v parquet.Value) { rows[0] = append(rows[0], v.Level(0, 0, len(rows[0]))) }
	optional := func(v parquet.Value, present bool) {
		if present {
			rows[0] = append(rows[0], v.Level(0, 1, len(rows[0])))
		} else {
			required(parquet.NullValue())
		}
	}
	text := func(s string) parquet.Value { return parquet.ByteArrayValue([]byte(s)) }
	return &Writer{study: study, truth: truth, Close: w.Close, write: func(r *row) error {
		rows[0] = rows[0][:0]
		for f, factor := range study.Factors {
			if level := &factor.Levels[study.Level(r.scenario, f)]; numeric[f] {
				required(parquet.DoubleValue(level.Number))
			} else {
				required(text(level.Text))
			}
		}
		required(parquet.Int64Value(int64(r.scenario) + 1))
		required(parquet.Int64Value(r.replicate + 1))
		required(text(r.method))
		required(text(r.target))
		for i, x := range r.numbers {
			optional(parquet.DoubleValue(x), r.has&numberFields[i] != 0)
		}
		optional(text(r.failure), r.failure != "")
		optional(text(r.warning), r.warning != "")
		if truth {
			optional(parquet.DoubleValue(r.truth), !math.IsNaN(r.truth))
		}
		_, err := w.WriteRows(rows)
		return err
	}}
}
