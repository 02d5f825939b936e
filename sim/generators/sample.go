package generators

import (
	"errors"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/generators/internal/censoring"
	"simstudy/sim/random"
)

func sample() sim.Generator {
	return sim.Generator{
		Name: "sample", Version: 1,
		Help: "independent observations y from one or more populations",
		Params: populationParams(sim.Param{Name: "distribution", Type: law(), Optional: true,
			Help: `law of y; { dist = "resample", file = ..., column = ... } draws from your own data`}),
		Prepare: prepareSample,
	}
}

func prepareSample(args sim.Value) (*sim.Source, error) {
	c, err := newCohort(args, sim.Sample)
	if err != nil {
		return nil, err
	}
	shared := make([]*column, len(c.populations))
	for i, p := range c.populations {
		m, err := c.finiteLaw(p, "distribution")
		if err != nil {
			return nil, err
		}
		shared[i] = c.newColumn(m)
	}
	source, newStart := c.source(8), c.newStart()
	source.NewDraw = func(*sim.Worker) (sim.Draw, error) {
		start, columns := newStart(), forWorker(shared, len(c.shape.Covariates))
		return func(s *random.Stream, d *sim.Dataset) error {
			err := start(s, d)
			for i := 0; i < len(columns) && err == nil; i++ {
				p := &c.populations[i]
				err = drawFinite(s, columns[i], d.Y[p.start:p.end], d.Covariates, p.start)
			}
			return err
		}, nil
	}
	return source, nil
}

// finiteLaw reads a law that must be valid for all covariates and give only
// finite values.
func (c *cohort) finiteLaw(p population, key string) (*laws.Model, error) {
	v, path, err := c.require(p, key)
	if err != nil {
		return nil, err
	}
	m, err := c.compile(v, path, p)
	if err != nil {
		return nil, err
	}
	uncensored := censoring.Design{FollowUp: censoring.Unlimited}
	edges, err := uncensored.Edges(&censoring.Population{Covariates: p.covariates, Causes: []*laws.Model{m}})
	if err == nil && edges.Endless > negligible {
		err = errors.New("this distribution gives infinite values, which only censoring can hide")
	}
	return m, at(path, err)
}
