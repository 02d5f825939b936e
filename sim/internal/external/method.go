package external

import (
	"regexp"
	"slices"
	"strconv"
	"time"

	"simstudy/sim"
	"simstudy/sim/internal/external/internal/returned"
)

// A request holds at most so many replicates, and more than one only up to so many rows.
const (
	maxBatch     = 1024
	maxBatchRows = 1 << 18
)

// Method returns the method whose work is done by users' code in l.
func (l *Language) Method() sim.Method {
	return sim.Method{
		Name: l.name, Help: l.help("your own method"), Version: 2, Params: l.params(),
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
					a := &applier{call: c, session: s, audit: c.audit(w, "apply"), size: 1, types: typesIn(setting.Shape)}
					a.reader.Reader = returned.Reader{
						Confidence: setting.Confidence, Untold: c.untold(setting.Confidence),
						Joins: l.name != "python", Script: c.program.script,
					}
					return a.apply, err
				},
			}, nil
		},
	}
}

// applier sends one worker's replicates of one scenario.
type applier struct {
	call    *call
	session *session
	audit   *audit
	reader  resultReader
	size    int // of the next request
	seeds   []seed
	values  []float64
	buffer  []float64
	types   map[string]string // of the columns, as the setting has them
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
			return a.reader.read(reply, replicates[done+i].Result)
		})
		took := time.Since(began)
		if a.audit.unrepeatable {
			for _, replicate := range replicates[done : done+answered] {
				replicate.Result.Warn(unrepeatable)
			}
		}
		if err == nil && failure == nil && a.audit.count(n, took) {
			err = a.check(replicates[done+n-1], a.seeds[done+n-1])
		}
		switch {
		case err != nil:
			return err
		case failure == nil:
			a.size = int(max(1, min(float64(n)*float64(pace)/float64(took+1), float64(4*a.size), maxBatch)))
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

// check sends a replicate again, and compares the outcomes. Its error ends the run.
func (a *applier) check(replicate sim.Replicate, s seed) error {
	var again sim.Result
	request := a.call.encode(a.request([]sim.Replicate{replicate}, []seed{s}))
	_, failure, err := a.session.exchange(a.call, request, 1, func(_ int, reply string) error {
		return a.reader.read(reply, &again)
	})
	if a.audit.unrepeatable = err == nil && failure == nil && !sameOutcomes(replicate.Result, &again); a.audit.unrepeatable {
		replicate.Result.Warn(unrepeatable)
	}
	return err
}

// request takes replicates for as long as their data have the same columns, levels and types.
func (a *applier) request(replicates []sim.Replicate, seeds []seed) request {
	first := replicates[0].Data
	variables := first.Shape().Variables()
	r := request{task: "apply", confidence: a.reader.Confidence, groups: []string{"1"}, values: a.values[:0]}
	if len(first.Groups) > 0 {
		r.groups = first.Groups
	}
	r.types = a.typesOf(first, variables)
	rows := 0
	for i, replicate := range replicates {
		rows += replicate.Data.Len()
		if i > 0 && (rows > maxBatchRows || !alike(first, replicate.Data) ||
			!slices.Equal(r.types, a.typesOf(replicate.Data, variables))) {
			break
		}
		r.rows, r.values = append(r.rows, replicate.Data.Len()), append(r.values, seeds[i][:]...)
	}
	for _, v := range variables {
		r.columns, r.levels = append(r.columns, v.Name), append(r.levels, v.Levels)
		for _, replicate := range replicates[:len(r.rows)] {
			r.values = append(r.values, v.Values(replicate.Data, &a.buffer)...)
		}
	}
	a.values = r.values
	return r
}

func alike(a, b *sim.Dataset) bool {
	return a.Kind == b.Kind && slices.Equal(a.Groups, b.Groups) &&
		slices.EqualFunc(a.Covariates, b.Covariates, func(x, y sim.Column) bool {
			return x.Name == y.Name && slices.Equal(x.Levels, y.Levels)
		})
}

var (
	confidenceArgument = regexp.MustCompile(`\bconfidence\b|\bconf\.level\b`)
	decimal            = regexp.MustCompile(`\d*\.\d+|\b\d\d\b`)
)

// untold reports whether a script has no sign of knowing a confidence other than
// the usual 95%. It would take it as an argument, or else it or its arguments
// would hold the level, its complement or the share of one tail.
func (c *call) untold(confidence float64) bool {
	if confidence == 0.95 || c.program.script == "" || confidenceArgument.MatchString(c.program.script) {
		return false
	}
	signs := []float64{confidence, 100 * confidence, 1 - confidence, (1 - confidence) / 2, (1 + confidence) / 2}
	for _, text := range decimal.FindAllString(c.program.script+" "+write(jsonNotation{}, c.args), -1) {
		x, _ := strconv.ParseFloat(text, 64) // the pattern matches only numbers
		if slices.ContainsFunc(signs, func(sign float64) bool { return agree(x, sign) }) {
			return false
		}
	}
	return true
}
