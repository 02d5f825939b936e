package external

import (
	"slices"
	"time"

	"simstudy/internal/simulate/frame"
	"simstudy/sim"
)

// A request holds at most so many replicates, and more than one only up to so many rows.
const (
	maxBatch     = 1024
	maxBatchRows = 1 << 18
)

// Method returns the method whose work is done by users' code in l.
func (l *Language) Method() sim.Method {
	return sim.Method{
		Name: l.name, Help: l.help("your own method"), Version: 1, Params: l.params(),
		Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
			c, err := l.prepare(args)
			if err != nil {
				return nil, err
			}
			return &sim.Procedure{
				Keep: true, AllRows: true, AnySize: true,
				Bytes: 32 * int64(setting.Shape.N+setting.Shape.Cells) * int64(len(setting.Shape.Columns())),
				NewBatch: func(w *sim.Worker) (sim.Batch, error) {
					s, err := c.open(w)
					return (&applier{call: c, session: s, confidence: setting.Confidence, size: 1}).apply, err
				},
			}, nil
		},
	}
}

// applier sends one worker's replicates of one scenario.
type applier struct {
	call       *call
	session    *session
	confidence float64
	size       int // of the next request
	seeds      []seed
	values     []float64
	buffer     []float64
}

// apply sends as many replicates together as take a small part of the timeout,
// because a program may hold its replies until the end of a request. When a
// request crashes or hangs, its unanswered replicates are sent again one by
// one, so a replicate only ever fails alone and by its own fault.
func (a *applier) apply(replicates []sim.Replicate) error {
	a.seeds = a.seeds[:0]
	for _, r := range replicates {
		a.seeds = append(a.seeds, newSeed(r.Stream))
	}
	pace := min(a.call.timeout/8, time.Second)
	for done, suspect := 0, 0; done < len(replicates); {
		size := a.size
		if done < suspect {
			size = 1
		}
		request := a.request(replicates[done:min(done+size, len(replicates))], a.seeds[done:])
		n, began := len(request.rows), time.Now()
		answered, failure, err := a.session.exchange(a.call, a.call.encode(request), n, func(i int, reply string) error {
			return readResult(reply, a.confidence, replicates[done+i].Result)
		})
		switch {
		case err != nil:
			return err
		case failure == nil:
			a.size = int(max(1, min(float64(n)*float64(pace)/float64(time.Since(began)+1), float64(4*a.size), maxBatch)))
		case n == 1:
			replicates[done].Result.Fail(failure)
			answered = 1
		default:
			suspect = done + n
		}
		done += answered
	}
	return nil
}

// request takes replicates for as long as their data have the same columns and groups.
func (a *applier) request(replicates []sim.Replicate, seeds []seed) request {
	first := replicates[0].Data.Shape()
	groups, _ := first.Variable(frame.Group)
	r := request{task: "apply", confidence: a.confidence, columns: first.Columns(), groups: groups.Levels, values: a.values[:0]}
	if r.groups == nil {
		r.groups = []string{"1"}
	}
	rows := 0
	for i, replicate := range replicates {
		d := replicate.Data
		rows += d.Len()
		named := func(c sim.Column, name string) bool { return c.Name == name }
		alike := d.Kind == first.Kind && slices.Equal(d.Groups, first.Groups) && slices.EqualFunc(d.Covariates, first.Covariates, named)
		if i > 0 && (rows > maxBatchRows || !alike) {
			break
		}
		r.rows, r.values = append(r.rows, d.Len()), append(r.values, seeds[i][:]...)
	}
	for _, v := range first.Variables() {
		for _, replicate := range replicates[:len(r.rows)] {
			r.values = append(r.values, v.Values(replicate.Data, &a.buffer)...)
		}
	}
	a.values = r.values
	return r
}
