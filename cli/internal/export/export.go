// Package export writes the outcomes of single replicates, one row for each
// target, as CSV or Parquet.
package export

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/escape"
	"simstudy/sim"
	"simstudy/sim/spec"
)

// columns follow the factors.
var columns = []string{"scenario", "replicate", "method", "target", "statistic", "p", "estimate", "se", "lower", "upper", "error", "warning"}

// columnsOf returns a study's columns. They end with the truth if that differs between replicates.
func columnsOf(study *spec.Study) (names []string, truth bool) {
	for scenario := range study.Len() {
		if study.Outline(scenario).TruthVaries {
			return append(slices.Clip(columns), "truth"), true
		}
	}
	return columns, false
}

var numberFields = [...]sim.Fields{sim.Statistic, sim.P, sim.Estimate, sim.SE, sim.Interval, sim.Interval}

// FactorColumns returns the names of the factors' columns in a table that has
// the given columns of its own. A factor with one of those names, such as p,
// becomes factor_p.
func FactorColumns(factors []spec.Factor, own []string) []string {
	names := make([]string, len(factors))
	for i, factor := range factors {
		names[i] = factor.Name
		for slices.Contains(own, names[i]) ||
			names[i] != factor.Name && slices.ContainsFunc(factors, func(f spec.Factor) bool { return f.Name == names[i] }) {
			names[i] = "factor_" + names[i]
		}
	}
	return names
}

// row is one line of the file. Scenario and replicate count from 0.
type row struct {
	scenario         int
	replicate        int64
	method, target   string
	has              sim.Fields
	numbers          [len(numberFields)]float64
	failure, warning string
	truth            float64 // NaN if there is none
}

// Writer writes one file.
type Writer struct {
	study *spec.Study
	write func(*row) error
	// truth says whether true values are written. The fixed ones come from the scenario last met.
	truth       bool
	prepared    *spec.Scenario
	preparedFor int
	// Close completes the file.
	Close func() error
}

// Write writes the results of the study's methods on one replicate.
func (w *Writer) Write(scenario int, replicate int64, results []sim.Result) error {
	r := row{scenario: scenario, replicate: replicate}
	if w.truth && (w.prepared == nil || w.preparedFor != scenario) {
		prepared, err := w.study.Scenario(scenario)
		if err != nil {
			return err
		}
		w.prepared, w.preparedFor = prepared, scenario
	}
	for m := range results {
		result := &results[m]
		r.method, r.warning = w.study.Methods[m].Name, joinWarnings(result.Warnings)
		outcomes := result.Outcomes
		if result.Err != nil {
			outcomes = nil
			for _, target := range w.study.Outline(scenario).Targets[m] {
				outcomes = append(outcomes, sim.Outcome{Target: target.Name, Err: result.Err})
			}
			if outcomes == nil {
				outcomes = []sim.Outcome{{Err: result.Err}}
			}
		}
		for i, o := range outcomes {
			if i < len(result.Truths) {
				r.truth = result.Truths[i]
			} else if w.truth {
				r.truth = w.prepared.Cells[m].Truth(o.Target, i)
			}
			r.target, r.has, r.failure = o.Target, o.Has, o.Failure()
			r.numbers = [...]float64{o.Statistic, o.P, o.Estimate, o.SE, o.Lower, o.Upper}
			if err := w.write(&r); err != nil {
				return err
			}
		}
	}
	return nil
}

// joinWarnings lists the first warnings of a result. Each of its rows repeats
// them, so a warning for every target would make the file grow with their square.
func joinWarnings(warnings []string) string {
	const shown = 20
	if len(warnings) > shown {
		return strings.Join(warnings[:shown], "; ") + "; and " + strconv.Itoa(len(warnings)-shown) + " more"
	}
	return strings.Join(warnings, "; ")
}

// NewCSV returns a writer of CSV, with numbers at full precision.
func NewCSV(to io.Writer, study *spec.Study) *Writer {
	w := bufio.NewWriterSize(to, 64<<10)
	text := func(b []byte, s string) []byte {
		if s != "" {
			b = append(b, escape.CSV(s)...)
		}
		return append(b, ',')
	}
	var line, prefix []byte
	end := func() error {
		line[len(line)-1] = '\n'
		_, err := w.Write(line)
		return err
	}
	names, truth := columnsOf(study)
	for _, name := range append(FactorColumns(study.Factors, names), names...) {
		line = text(line, name)
	}
	_ = end() // the buffer keeps its error for the next write
	scenario := -1
	return &Writer{study: study, truth: truth, Close: w.Flush, write: func(r *row) error {
		if r.scenario != scenario {
			scenario, prefix = r.scenario, prefix[:0]
			for f, factor := range study.Factors {
				prefix = text(prefix, factor.Levels[study.Level(scenario, f)].Text)
			}
			prefix = text(prefix, strconv.Itoa(scenario+1))
		}
		line = append(strconv.AppendInt(append(line[:0], prefix...), r.replicate+1, 10), ',')
		line = text(text(line, r.method), r.target)
		for i, x := range r.numbers {
			if r.has&numberFields[i] != 0 {
				line = strconv.AppendFloat(line, x, 'g', -1, 64)
			}
			line = append(line, ',')
		}
		line = text(text(line, r.failure), r.warning)
		if truth {
			if !math.IsNaN(r.truth) {
				line = strconv.AppendFloat(line, r.truth, 'g', -1, 64)
			}
			line = append(line, ',')
		}
		return end()
	}}
}
