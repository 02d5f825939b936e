package external

import (
	"cmp"
	"maps"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
)

var lifetimeKinds = map[string]sim.Kind{
	"right-censored": sim.RightCensored, "competing-risks": sim.CompetingRisks, "doubly-censored": sim.DoublyCensored,
}

// Generator returns the generator whose work is done by users' code in l.
func (l *Language) Generator() sim.Generator {
	return sim.Generator{
		Name: l.name, Help: l.help("your own generator"), Version: 1,
		Params: append(l.params(), sim.Param{
			Name: "kind", Type: sim.Text(slices.Sorted(maps.Keys(lifetimeKinds))...), Default: sim.TextValue("right-censored"),
			Help: "what the status of lifetimes means",
		}),
		Prepare: func(args sim.Value) (*sim.Source, error) {
			c, err := l.prepare(args)
			if err != nil {
				return nil, err
			}
			lifetimes := lifetimeKinds[args.Get("kind").Text()]
			return &sim.Source{NewDraw: func(w *sim.Worker) (sim.Draw, error) {
				s, err := c.open(w)
				return func(stream *random.Stream, d *sim.Dataset) error { return c.draw(s, stream, lifetimes, d) }, err
			}}, nil
		},
	}
}

func (c *call) draw(s *session, stream *random.Stream, lifetimes sim.Kind, d *sim.Dataset) error {
	var t table
	seed := newSeed(stream)
	_, failure, err := s.exchange(c, c.encode(request{task: "draw", rows: []int{0}, values: seed[:]}), 1, func(_ int, reply string) error {
		return t.read(reply)
	})
	if err := cmp.Or(err, failure, t.failure); err != nil {
		return err
	}
	d.Warnings = t.warnings
	return t.fill(d, lifetimes)
}
