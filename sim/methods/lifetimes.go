package methods

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/stats/survival"
)

// sampleBytes is the memory that the order and risk table take for each row.
const sampleBytes = 80

// sharedLifetimes gives all methods on a replicate the same sample, so that
// they share one sort (its Order) and one risk table (its Table).
func sharedLifetimes(w *sim.Worker) *sim.Shared[survival.Sample] {
	return sim.Share(w, "lifetimes", func(s *survival.Sample, d *sim.Dataset) {
		s.Set(d.Time, d.Status, d.Group, len(d.Groups))
	})
}

var populationParam = sim.Param{
	Name: "population", Type: sim.Text(), Optional: true,
	Help: "the label of the one group to use; by default all groups are pooled",
}

// population is the rows that a one-sample method uses: a group's, or everyone.
type population int32

const everyone population = -1

var errEmptyPopulation = errors.New("the population has no rows")

// errOneGroup refuses data without groups, and says how to give them.
func errOneGroup(setting sim.Setting) error {
	remedy := "give populations in [data]"
	if setting.Single {
		remedy = "name their column with --group"
	}
	return errors.New("this test compares groups, but the data have only one; " + remedy)
}

// choosePopulation reads populationParam, and warns if groups are pooled.
func choosePopulation(args sim.Value, shape sim.Shape, procedure *sim.Procedure) (population, error) {
	if !args.Has("population") {
		if len(shape.Groups) > 1 {
			procedure.Warnings = append(procedure.Warnings, fmt.Sprintf(
				"the %d groups are pooled; for one alone, set population = %q", len(shape.Groups), shape.Groups[0]))
		}
		return everyone, nil
	}
	label := args.Get("population").Text()
	g := slices.Index(shape.Groups, label)
	switch {
	case g >= 0:
		return population(g), nil
	case len(shape.Groups) > 0:
		return 0, sim.At("population", fmt.Errorf("no group is called %q%s", label, english.Hint(label, shape.Groups)))
	case label != "1":
		return 0, sim.At("population", errors.New("the data have no groups; leave this out"))
	}
	return everyone, nil
}

// part is one group's share of a data set.
type part struct {
	rows   []int32
	data   sim.Dataset
	sample survival.Sample
}

// view returns a function that gives the population's data and its sample, both
// shared by all methods on a replicate.
func (p population) view(w *sim.Worker) func(*sim.Dataset) (*sim.Dataset, *survival.Sample) {
	if p == everyone {
		shared := sharedLifetimes(w)
		return func(d *sim.Dataset) (*sim.Dataset, *survival.Sample) { return d, shared.Of(d) }
	}
	shared := sim.Share(w, "lifetimes of group "+strconv.Itoa(int(p)), func(own *part, d *sim.Dataset) {
		own.rows = own.rows[:0]
		for row, g := range d.Group {
			if population(g) == p {
				own.rows = append(own.rows, int32(row))
			}
		}
		own.data.Select(d, own.rows)
		own.sample.Set(own.data.Time, own.data.Status, nil, 0)
	})
	return func(d *sim.Dataset) (*sim.Dataset, *survival.Sample) {
		own := shared.Of(d)
		return &own.data, &own.sample
	}
}
