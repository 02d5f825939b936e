package generators

import (
	"simstudy/sim"
	"simstudy/sim/internal/multinomial"
	"simstudy/sim/internal/probabilities"
	"simstudy/sim/random"
)

func multinomialGenerator() sim.Generator {
	return sim.Generator{
		Name: "multinomial", Help: "counts of n observations in k cells", Version: 1,
		Params: []sim.Param{
			{Name: "n", Type: sim.Integer(1, sim.MaxSize), Help: "number of observations"},
			{Name: "probabilities", Type: probabilities.Type(), Help: "of the cells; a list must sum to 1 and may hold zeros"},
		},
		Prepare: prepareMultinomial,
	}
}

func prepareMultinomial(args sim.Value) (*sim.Source, error) {
	p, err := probabilities.Read(args.Get("probabilities"), 0)
	if err != nil {
		return nil, sim.At("probabilities", err)
	}
	n := args.Get("n").Int()
	model := multinomial.NewModel(n, p)
	return &sim.Source{
		Shape: sim.Shape{Kind: sim.Multinomial, N: n, Cells: p.Len()},
		Bytes: model.Bytes(),
		NewDraw: func(*sim.Worker) (sim.Draw, error) {
			sampler := model.NewSampler()
			return func(stream *random.Stream, d *sim.Dataset) error {
				d.Kind = sim.Multinomial
				sampler.Draw(stream, (*multinomial.Table)(&d.Counts))
				return nil
			}, nil
		},
	}, nil
}
