package nested

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/random"
)

// Permutation prepares the method permutation.
func Permutation(args sim.Value, setting sim.Setting, compile Compiler) (*sim.Procedure, error) {
	shape := setting.Shape
	shuffled, within, err := readShuffle(args, shape)
	if err != nil {
		return nil, err
	}
	var rows design
	rows.read(args.Get("of"))
	if err := rows.checkShuffle(namesOf(within)); err != nil {
		return nil, sim.At("of", err)
	}
	names := namesOf(shuffled)
	source := "shuffling " + strings.Join(names, " and ")
	if len(within) > 0 {
		source += " within " + strings.Join(namesOf(within), " and ")
	}
	c, p, err := newCalibration(args, setting, source, slices.Concat(names, namesOf(within))...)
	if err != nil {
		return nil, err
	}
	p.Warnings = append(p.Warnings, rows.warnings()...)
	var quick bool
	if f := compile(args.Get("of"), shape, sim.Statistic); f != nil && c.orderingOf(c.Targets[0].Yields, c.Targets[0].Tail).field == sim.Statistic {
		if !slices.ContainsFunc(names, f.Uses) {
			return nil, sim.At("of", fmt.Errorf("the statistic does not use %s, so no permutation could change it", strings.Join(names, " or ")))
		}
		quick = len(within) == 0 && len(shuffled) == 1 && shuffled[0].Name == "group" && shuffled[0].Covariate < 0
	}
	c.keepShuffledTerms(p, args.Get("of"), names)
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		calibrator, err := c.newCalibrator(w)
		s := &shuffler{calibrator: calibrator, shuffled: shuffled, within: within}
		if quick {
			s.formulas = compile(args.Get("of"), shape, sim.Statistic)
		}
		return s.apply, err
	}
	return p, nil
}

func readShuffle(args sim.Value, shape sim.Shape) (shuffled, within []sim.Variable, err error) {
	if shape.Kind == sim.Multinomial {
		return nil, nil, &sim.FatalError{Err: errNoRows}
	}
	if within, err = columnsNamed(shape, texts(args.Get("within"))...); err != nil {
		return nil, nil, sim.At("within", err)
	}
	names := texts(args.Get("shuffle"))
	if len(names) == 0 {
		names = []string{"group"}
	}
	for _, name := range names {
		v, found := shape.Variable(name)
		switch {
		case name == "group" && len(shape.Groups) < 2 && (!found || v.Covariate < 0):
			return nil, nil, errors.New(`the data have no groups to shuffle; name a column, as in shuffle = "x", or use "monte-carlo"`)
		case !found:
			_, err := columnsNamed(shape, name)
			return nil, nil, sim.At("shuffle", cmp.Or(err, errors.New("a name is empty")))
		case slices.Contains(namesOf(within), name):
			return nil, nil, sim.At("within", fmt.Errorf("shuffling %s within itself would change nothing", name))
		}
		shuffled = append(shuffled, v)
	}
	if shape.Kind != sim.Sample && shape.Kind != sim.Table && slices.Contains(names, "time") != slices.Contains(names, "status") {
		return nil, nil, sim.At("shuffle", errors.New("time and status belong together; shuffle both or neither"))
	}
	return shuffled, within, nil
}

// keepShuffledTerms takes the tests from those terms of a regression that are not
// named after a shuffled column, as shuffling says nothing about them.
func (c *calibration) keepShuffledTerms(p *sim.Procedure, of sim.Value, shuffled []string) {
	for of.Has("of") {
		if of = of.Get("of"); of.Form() == sim.ListForm {
			of = of.List()[0]
		}
	}
	if len(p.Targets) < 2 || !of.Has("formula") && !slices.Contains([]string{"lm", "glm", "cox", "survreg"}, of.Get("use").Text()) {
		return
	}
	p.Warnings = append(p.Warnings, fmt.Sprintf("shuffling tests that %s is unrelated to all the other columns, "+
		"and not one coefficient given the rest", strings.Join(shuffled, " and ")))
	named := func(t sim.Target) bool {
		return slices.ContainsFunc(shuffled, func(column string) bool { return strings.Contains(t.Name, column) })
	}
	if !slices.ContainsFunc(p.Targets, named) {
		return
	}
	c.untested = make([]bool, len(p.Targets))
	for i, t := range c.Targets {
		if !named(t) && t.Yields&sim.Estimate != 0 {
			t.Yields, t.Law, t.LeastP, t.Tail = t.Yields&^sim.Test, nil, 0, sim.UnknownTail
			p.Targets[i], c.untested[i] = t, true
		}
	}
}

// shuffler makes the permutation test on one worker.
type shuffler struct {
	*calibrator
	shuffled, within []sim.Variable
	formulas         Formulas // nil unless they can take the groups by their rows
	picker           picker
	strata           partition
	every, from      []int32
	dealt            []int32
	groups           [][]int32
	sizes            []int
}

func (s *shuffler) apply(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
	if err := s.begin(d, stream, result); err != nil || len(s.tests) == 0 {
		return err
	}
	s.picker.reset(stream)
	s.every = scratch.Indices(s.every, d.Len())
	if s.formulas != nil {
		return s.regroup(d, result)
	}
	s.strata.divide(d, s.within)
	s.from = scratch.Resize(s.from, d.Len())
	return s.resample(stream, result, func(dst *sim.Dataset) error {
		for _, rows := range s.strata.parts {
			s.dealt = append(s.dealt[:0], rows...)
			s.picker.deal(s.dealt, len(rows)-1)
			for i, row := range rows {
				s.from[row] = s.dealt[i]
			}
		}
		dst.Select(d, s.every)
		for _, v := range s.shuffled {
			switch {
			case v.Covariate >= 0:
				gather(dst.Covariates[v.Covariate].Values, d.Covariates[v.Covariate].Values, s.from)
			case v.Name == "group":
				gather(dst.Group, d.Group, s.from)
			case v.Name == "y":
				gather(dst.Y, d.Y, s.from)
			case v.Name == "time":
				gather(dst.Time, d.Time, s.from)
			default:
				gather(dst.Status, d.Status, s.from)
			}
		}
		return nil
	})
}

func gather[T any](dst, column []T, rows []int32) {
	for i, row := range rows {
		dst[i] = column[row]
	}
}

// regroup deals rows to each group but the largest, which keeps the rest.
func (s *shuffler) regroup(d *sim.Dataset, result *sim.Result) error {
	s.sizes, s.groups = scratch.Zeroed(s.sizes, len(d.Groups)), scratch.Resize(s.groups, len(d.Groups))
	for _, g := range d.Group {
		s.sizes[g]++
	}
	largest, dealt := slices.Index(s.sizes, slices.Max(s.sizes)), 0
	for g, size := range s.sizes {
		if g != largest {
			s.groups[g], dealt = s.every[dealt:dealt+size], dealt+size
		}
	}
	s.groups[largest] = s.every[dealt:]
	s.formulas.Load(d)
	t := &s.tests[0]
	for b := 0; b < s.resamples && !t.Decided(); b++ {
		if b%64 == 0 && s.runner.ctx.Err() != nil {
			return s.runner.ctx.Err()
		}
		s.picker.deal(s.every, dealt)
		if x, err := s.formulas.Regrouped(s.groups); err != nil {
			t.add(err)
		} else {
			t.Add(x)
		}
	}
	s.finish(result)
	return nil
}
