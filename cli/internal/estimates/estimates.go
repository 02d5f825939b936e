// Package estimates computes performance measures from estimates that another
// program has saved as a table, one row for each replicate and method.
//
// The file is streamed. Memory grows with the number of methods and groups,
// and with the number of rows only so far as methods list their replicates in
// different orders.
package estimates

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/files/datafile"
	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// Each method has a temporary file, and each cell a tally.
const (
	maxMethods = 200
	maxCells   = 100_000
)

// Options name the columns of the file. Any may be empty, but not both Estimate and P.
type Options struct {
	Estimate, SE, Lower, Upper, P string
	// Truth and DF are each a column or else a number.
	Truth, DF string
	Method    string
	// By tells scenarios apart. A column called target tells targets apart instead.
	By []string
	// Replicate pairs the rows of methods. By default it is a column with one of
	// the usual names; without one, rows are paired in their order.
	Replicate string
	// Reference is the method that the others are paired with; by default the first.
	Reference  string
	Alpha      []float64
	Confidence float64
	File       datafile.Options
	// NormalMCSE is as in [measures.Cell].
	NormalMCSE bool
	// Measures lists further measures, each a predefined one or NAME=FORMULA.
	Measures []string
	// OmitAll keeps only the replicates on which every method of a group succeeded.
	OmitAll bool
}

// Result is the summary of a file.
type Result struct {
	Factors []string
	Levels  [][]string // of each scenario
	Summary measures.Summary
	// Remarks say what was assumed or could not be done.
	Remarks []string
	// Notes are the remarks on the file's form, which begin with its name.
	Notes []string
}

// group is a target in a scenario.
type group struct {
	scenario int
	target   string
	cells    map[int]*cell // by method
}

// cell is a method in a group.
type cell struct {
	rows  int64
	truth float64
	rule  *measures.Rule
	tally *measures.Tally
	pair  *measures.Pair
	// replicates are those seen so far.
	replicates idSet
	records    []record // if some measure needs them
}

type method struct {
	name  string
	spool *spool
}

type summarizer struct {
	Options
	Result
	name     string
	table    *datafile.Reader
	columns  columns
	z        float64
	methods  []method
	groups   []group
	cells    int
	repeats  repeats
	failed   int64 // rows that lack a value
	further  measures.Further
	holds    bool        // cells keep their records
	complete *completion // nil unless OmitAll is set
	// lastT is the quantile of t with lastDF degrees of freedom.
	lastDF, lastT float64
	// centred says that each row is judged against its own truth.
	centred bool
	// These index scenarios and groups by their texts, joined with zero bytes.
	scenarioOf, groupOf map[string]int
	key                 []byte
}

// Summarize reads the file at path.
func Summarize(ctx context.Context, path string, options Options) (result *Result, err error) {
	file, err := options.File.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	read := func(centred bool) (*Result, error) {
		if !options.OmitAll {
			return summarizeFile(ctx, file, options, centred, nil)
		}
		complete := &completion{successes: map[place]int{}}
		if _, err := summarizeFile(ctx, file, options, centred, complete); err != nil {
			return nil, err
		}
		return summarizeFile(ctx, file, options, centred, complete)
	}
	if result, err = read(false); errors.Is(err, errTruthVaries) {
		return read(true)
	}
	return result, err
}

var errTruthVaries = errors.New("the truth varies within a group")

// summarizeFile reads the file once. If complete has yet to be filled, it does only that.
func summarizeFile(
	ctx context.Context, file *datafile.Reader, options Options, centred bool, complete *completion,
) (result *Result, err error) {
	s := &summarizer{
		Options: options, name: file.Name(), centred: centred, z: -mathext.NormalQuantile((1 - options.Confidence) / 2),
		scenarioOf: map[string]int{}, groupOf: map[string]int{}, complete: complete,
	}
	defer func() {
		for _, m := range s.methods {
			err = errors.Join(err, m.spool.close())
		}
	}()
	if s.table, err = file.Again(); err != nil {
		return nil, err
	}
	if err := s.findColumns(); err != nil {
		return nil, err
	}
	if err := s.readMeasures(); err != nil {
		return nil, err
	}
	if centred {
		s.Remarks = append(s.Remarks, fmt.Sprintf("%v, so each row is judged against its own, and the empirical SE is that of estimate − truth; "+
			"if %s tells scenarios apart, add it to --by", errTruthVaries, s.Truth))
	}
	if err := s.tallyRows(ctx); err != nil {
		return nil, err
	}
	if complete != nil && complete.methods == nil {
		for _, g := range s.groups {
			complete.methods = append(complete.methods, len(g.cells))
		}
		return &s.Result, nil
	}
	s.Notes = s.table.Notes()
	if err := s.repeats.check(ctx, s); err != nil {
		return nil, err
	}
	reference, err := s.reference()
	for m := range s.methods {
		if err == nil && len(s.methods) > 1 {
			err = s.pair(ctx, m, reference)
		}
	}
	if err != nil {
		return nil, err
	}
	if len(s.methods) > 1 {
		s.Remarks = append(s.Remarks, fmt.Sprintf("methods are paired with %q by %s", s.methods[reference].name, cmp.Or(s.Replicate, "the order of their rows")))
	}
	s.collect(reference)
	if s.failed > 0 && s.OmitAll {
		s.Remarks = append(s.Remarks, fmt.Sprintf("rows omitted, as some method failed on their replicate or lacks it: %d", s.failed))
	} else if s.failed > 0 {
		s.Remarks = append(s.Remarks, fmt.Sprintf("rows with missing or impossible values, counted as failures: %d", s.failed))
	}
	return &s.Result, nil
}

func (s *summarizer) tallyRows(ctx context.Context) error {
	var result sim.Result
	for rows := 0; s.table.Next(); rows++ {
		if rows%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		r, err := s.readRow()
		if err != nil {
			return err
		}
		m, err := s.method()
		if err != nil {
			return err
		}
		r.group = s.group()
		c, err := s.cell(r.group, m, r.truth)
		if err != nil {
			return err
		}
		if s.columns.replicate < 0 {
			r.replicate = uint64(c.rows)
		}
		s.repeats.see(s, c)
		c.tally.AddWithTruth(c.rows, s.counted(r, &result), []float64{r.truth})
		s.countSuccess(r, &result)
		if err := s.hold(c, r); err != nil {
			return err
		}
		c.rows++
		if err := s.methods[m].spool.write(r); err != nil {
			return err
		}
	}
	if err := s.table.Err(); err != nil || s.cells > 0 {
		return err
	}
	return fmt.Errorf("%s: no rows below the header", s.name)
}

func (s *summarizer) method() (int, error) {
	name := cmp.Or(s.Estimate, s.P)
	if s.columns.method >= 0 {
		if name = s.table.Text(s.columns.method); name == "" {
			return 0, s.table.Errorf("column %q is empty; name the method in every row", s.Method)
		}
	}
	if m := slices.IndexFunc(s.methods, func(m method) bool { return m.name == name }); m >= 0 {
		return m, nil
	}
	if len(s.methods) == maxMethods {
		return 0, s.table.Errorf("more than the limit of %d methods; is %q the column of methods?", maxMethods, s.Method)
	}
	m := method{name: strings.Clone(name)}
	if s.columns.method >= 0 {
		var err error
		if m.spool, err = newSpool(); err != nil {
			return 0, err
		}
	}
	s.methods = append(s.methods, m)
	return len(s.methods) - 1, nil
}

func (s *summarizer) group() int {
	s.key = s.key[:0]
	for _, column := range s.columns.by {
		s.key = append(append(s.key, s.table.Text(column)...), 0)
	}
	levels := len(s.key)
	if s.columns.target >= 0 {
		s.key = append(s.key, s.table.Text(s.columns.target)...)
	}
	if g, ok := s.groupOf[string(s.key)]; ok {
		return g
	}
	key := string(s.key)
	scenario, ok := s.scenarioOf[key[:levels]]
	if !ok {
		scenario, s.scenarioOf[key[:levels]] = len(s.Levels), len(s.Levels)
		s.Levels = append(s.Levels, strings.Split(key, "\x00")[:len(s.Factors)])
	}
	s.groupOf[key], s.groups = len(s.groups), append(s.groups, group{scenario, key[levels:], map[int]*cell{}})
	return s.groupOf[key]
}

func (s *summarizer) cell(g, m int, truth float64) (*cell, error) {
	if s.centred {
		truth = 0
	}
	c := s.groups[g].cells[m]
	switch {
	case c == nil && s.cells == maxCells:
		return nil, s.table.Errorf("more than the limit of %d combinations of method and group; does --by name a column of results?", maxCells)
	case c == nil:
		c = &cell{truth: truth, rule: measures.NewRule(s.Alpha, []sim.Target{{Yields: s.columns.yields, Tail: sim.BothTails}}, func(string, int) float64 { return truth })}
		if s.centred {
			c.rule = c.rule.Varying(func(string, int) bool { return true })
		}
		c.tally, s.groups[g].cells[m] = measures.NewTally(c.rule), c
		s.cells++
	case cmp.Compare(c.truth, truth) != 0:
		return nil, errTruthVaries
	}
	return c, nil
}

func (s *summarizer) reference() (int, error) {
	names := make([]string, len(s.methods))
	for i, m := range s.methods {
		names[i] = m.name
	}
	if m := slices.Index(names, cmp.Or(norm.NFC.String(s.Reference), names[0])); m >= 0 {
		return m, nil
	}
	return 0, fmt.Errorf("%s: --reference: no method %q%s", s.name, s.Reference, english.Hint(s.Reference, names))
}

// collect lists the rows and notes by scenario, method and target.
func (s *summarizer) collect(reference int) {
	inScenario := make([][]group, len(s.Levels))
	for _, g := range s.groups {
		inScenario[g.scenario] = append(inScenario[g.scenario], g)
	}
	for scenario, groups := range inScenario {
		for m, method := range s.methods {
			for _, g := range groups {
				c := g.cells[m]
				if c == nil {
					continue
				}
				tallied := measures.Cell{Tally: c.tally, Pair: c.pair, NormalMCSE: s.NormalMCSE, Further: s.furtherOf(c)}
				if c.pair != nil {
					tallied.Reference = g.cells[reference].tally
				}
				_, failed := c.tally.Replicates()
				s.failed += failed
				summary := tallied.Summary(s.Confidence)
				for _, row := range summary.Rows {
					row.Scenario, row.Method, row.Target = scenario, method.name, g.target
					s.Summary.Rows = append(s.Summary.Rows, row)
				}
				for _, note := range append(c.tally.Notes(), summary.Notes...) {
					note.Scenario, note.Method, note.Target = scenario, method.name, g.target
					s.Summary.Notes = append(s.Summary.Notes, note)
				}
			}
		}
	}
}
