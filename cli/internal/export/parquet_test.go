package export

import (
	"bytes"
	"errors"
	"fmt"
	"testing"

	"github.com/parquet-go/parquet-go"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
)

func TestParquetReadsBack(t *testing.T) {
	study := simtest.Load(t, &simtest.NewToys().Registry, `
grid = { p = [0.25], kind = ["=text"] }
data = { generator = "normal", n = 1 }
methods = { a = { use = "z" }, b = { use = "z" } }`)
	var file bytes.Buffer
	w := NewParquet(&file, study)
	results := []sim.Result{{Outcomes: []sim.Outcome{{Has: sim.Estimate, Estimate: 1.0 / 3}}, Warnings: []string{"careful"}}, {Err: errors.New("no luck")}}
	if err := errors.Join(w.Write(0, 6, results), w.Close()); err != nil {
		t.Fatal(err)
	}
	type row struct {
		P         float64  `parquet:"factor_p"`
		Kind      string   `parquet:"kind"`
		Replicate int64    `parquet:"replicate"`
		Method    string   `parquet:"method"`
		Estimate  *float64 `parquet:"estimate,optional"`
		Error     string   `parquet:"error,optional"`
		Warning   string   `parquet:"warning,optional"`
	}
	rows, err := parquet.Read[row](bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil || len(rows) != 2 || rows[0].Estimate == nil || *rows[0].Estimate != 1.0/3 {
		t.Fatal(rows, err)
	}
	rows[0].Estimate = nil
	if got := fmt.Sprint(rows); got != "[{0.25 =text 7 a <nil>  careful} {0.25 =text 7 b <nil> no luck }]" {
		t.Error(got)
	}
}
