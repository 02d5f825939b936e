package external

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"simstudy/sim"
	"simstudy/sim/random"
)

var lifetimeKinds = map[string]sim.Kind{
	"right-censored": sim.RightCensored, "competing-risks": sim.CompetingRisks, "doubly-censored": sim.DoublyCensored,
}

// Generator returns the generator whose work is done by users' code in l.
func (l *Language) Generator() sim.Generator {
	return sim.Generator{
		Name: l.name, Help: l.help("your own generator"), Version: 2,
		Params: append(l.params(), sim.Param{
			Name: "kind", Type: sim.Text(slices.Sorted(maps.Keys(lifetimeKinds))...), Default: sim.TextValue("right-censored"),
			Help: "what the status of lifetimes means",
		}, sim.Param{
			Name: "missing", Type: sim.Bool(), Optional: true,
			Help: "the data are meant to have missing values, so they need no warning",
		}),
		Prepare: func(args sim.Value) (*sim.Source, error) {
			c, err := l.prepare(args)
			if err != nil {
				return nil, err
			}
			lifetimes, missing := lifetimeKinds[args.Get("kind").Text()], args.Get("missing").Bool()
			return &sim.Source{NewDraw: func(w *sim.Worker) (sim.Draw, error) {
				s, err := c.open(w)
				return (&drawer{call: c, session: s, audit: c.audit(w, "draw"), lifetimes: lifetimes, missing: missing}).draw, err
			}}, nil
		},
	}
}

// drawer draws one worker's data sets of one scenario.
type drawer struct {
	call      *call
	session   *session
	audit     *audit
	lifetimes sim.Kind
	missing   bool // values are meant to be
}

// ask returns the program's data for a seed. The error is a crash, a timeout or fatal.
func (dr *drawer) ask(s seed) (*table, error) {
	t := new(table)
	request := dr.call.encode(request{task: "draw", rows: []int{0}, values: s[:]})
	_, failure, err := dr.session.exchange(dr.call, request, 1, func(_ int, reply string) error { return t.read(reply) })
	return t, cmp.Or(err, failure)
}

func (dr *drawer) draw(stream *random.Stream, d *sim.Dataset) error {
	s, began := newSeed(stream), time.Now()
	t, err := dr.ask(s)
	if err != nil {
		return err
	}
	if t.failure != nil {
		return t.failure
	}
	if err := dr.check(t, s, time.Since(began)); err != nil {
		return err
	}
	if !dr.missing {
		t.warnOfMissing()
	}
	d.Warnings = t.warnings
	return t.fill(d, dr.lifetimes)
}

// check warns if the data set does not follow from its seed. Its error is fatal.
func (dr *drawer) check(t *table, s seed, took time.Duration) (fatal error) {
	ask := func(s seed) *table {
		again, err := dr.ask(s)
		if isFatal(err) {
			fatal = err
		}
		if err != nil {
			return nil
		}
		return again
	}
	due := dr.audit.count(1, took)
	if due {
		again := ask(s)
		dr.audit.unrepeatable = again != nil && !sameColumns(t, again)
	}
	if fatal == nil && dr.audit.repeats(t, due, func(i int) *table { return ask(s.other(i)) }) {
		t.warnings = append(t.warnings, repetitive)
	}
	if dr.audit.unrepeatable {
		t.warnings = append(t.warnings, unrepeatable)
	}
	return fatal
}

// other returns the i-th of some seeds that have nothing in common with s.
func (s seed) other(i int) seed {
	key, stream := random.NewKey(math.Float64bits(s[0])^uint64(s[1]), "other seeds"), random.New(random.Xoshiro)
	stream.Reset(&key, int64(i))
	return newSeed(stream)
}
