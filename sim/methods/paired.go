package methods

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/random"
)

var pairedParam = sim.Param{
	Name: "paired", Type: sim.Either(sim.Bool(), sim.Text()), Optional: true,
	Help: "test the differences within pairs: true pairs the two groups' rows in their order, and a column's name pairs those with the same value",
}

func isPaired(args sim.Value) bool {
	return args.Get("paired").Bool() || args.Get("paired").Form() == sim.TextForm
}

// pairing turns two groups into the differences of their pairs, the first's less the second's.
type pairing struct {
	by          []sim.Variable // the columns that name a row's pair; none if the order does
	keys        [][]float64
	buffers     [][]float64
	rows        [2][]int32
	differences []float64
}

var (
	errUnequalGroups = errors.New("the groups differ in size, so their rows cannot be paired in order")
	errNoGroup       = errors.New("a row has no group, so the rows cannot be paired in order")
	errRepeatedPair  = errors.New("two rows of one group belong to the same pair")
)

func (p *pairing) compare(i, j int32) int {
	for _, key := range p.keys {
		if c := cmp.Compare(key[i], key[j]); c != 0 {
			return c
		}
	}
	return 0
}

// set leaves out the pairs that lack a member or a value.
func (p *pairing) set(d *sim.Dataset) error {
	for k, v := range p.by {
		p.keys[k] = v.Values(d, &p.buffers[k])
	}
	p.rows[0], p.rows[1], p.differences = p.rows[0][:0], p.rows[1][:0], p.differences[:0]
	for row, g := range d.Group {
		if g < 0 && p.by == nil {
			return errNoGroup
		}
		if g >= 0 && !slices.ContainsFunc(p.keys, func(key []float64) bool { return math.IsNaN(key[row]) }) {
			p.rows[g] = append(p.rows[g], int32(row))
		}
	}
	first, second := p.rows[0], p.rows[1]
	if p.by == nil && len(first) != len(second) {
		return errUnequalGroups
	}
	for _, rows := range p.rows {
		if p.by == nil {
			break
		}
		slices.SortFunc(rows, p.compare)
		for i := 1; i < len(rows); i++ {
			if p.compare(rows[i-1], rows[i]) == 0 {
				return errRepeatedPair
			}
		}
	}
	for len(first) > 0 && len(second) > 0 {
		order := p.compare(first[0], second[0])
		if difference := d.Y[first[0]] - d.Y[second[0]]; order == 0 && !math.IsNaN(difference) {
			p.differences = append(p.differences, difference)
		}
		if order <= 0 {
			first = first[1:]
		}
		if order >= 0 {
			second = second[1:]
		}
	}
	return nil
}

// pairColumns returns the columns that name a row's pair. A unit that is numbered within others needs theirs too.
func pairColumns(paired sim.Value, shape sim.Shape) (by []sim.Variable, err error) {
	if len(shape.Groups) != 2 {
		return nil, errors.New(`it needs two groups; for two columns, test their difference with derive.y = "after - before"`)
	}
	if paired.Form() != sim.TextForm && len(shape.Sizes) == 2 && shape.Sizes[0] != shape.Sizes[1] {
		return nil, errUnequalGroups
	}
	for name := paired.Text(); name != "" && len(by) <= len(shape.Covariates); {
		v, found := shape.Variable(name)
		if !found {
			return nil, fmt.Errorf("the data have no column %q%s", name, english.Hint(name, shape.Covariates))
		}
		by, name = append(by, v), v.Within
	}
	return by, nil
}

// pairedProcedure is [sampleProcedure] for a test of one sample, which it applies to the differences.
func pairedProcedure(args sim.Value, setting sim.Setting, target sim.Target, newTest func() sampleTest) (*sim.Procedure, error) {
	by, err := pairColumns(args.Get("paired"), setting.Shape)
	if err != nil {
		return nil, sim.At("paired", err)
	}
	target.Law = nil // the number of pairs may vary
	return &sim.Procedure{
		Targets: []sim.Target{target}, Bytes: 32 * int64(setting.Shape.N),
		ByOrder: by == nil,
		AllRows: true, AnySize: true, // leaving out a single row would shift the pairs
		NewApply: func(*sim.Worker) (sim.Apply, error) {
			p := &pairing{by: by, keys: make([][]float64, len(by)), buffers: make([][]float64, len(by))}
			test, one := newTest(), make(samples, 1)
			return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
				if err := p.set(d); err != nil {
					return err
				}
				if lost := d.Len() - 2*len(p.differences); setting.Single && lost > 0 {
					result.Warn(fmt.Sprintf("%s used; %s left out for want of a partner or a value",
						english.Plural(len(p.differences), "pair"), english.Plural(lost, "row")))
				}
				one[0] = p.differences
				return test(one, result)
			}, nil
		},
	}, nil
}
