package runner

import (
	"slices"
	"sync"

	"simstudy/internal/simulate/inputs"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// maxGroup bounds the scenarios that share one draw, and so the memory of a job.
const maxGroup = 64

// groups gathers the scenarios that have equal data.
func groups(study *spec.Study) [][]int {
	var all [][]int
	open := make(map[spec.Key]int, study.Len())
	for i := range study.Len() {
		key := dataKey(study, i)
		g, ok := open[key]
		if !ok || len(all[g]) == maxGroup {
			g, all = len(all), append(all, nil)
			open[key] = g
		}
		all[g] = append(all[g], i)
	}
	return all
}

// job is the missing work of a group of scenarios.
type job struct {
	scenario  *spec.Scenario // any of them, for its data
	producers []*producer
	spans     []*span

	// The executor's lock guards these.
	unclaimed []*span // the first from next on
	next      int64
	left      int64 // unclaimed replicates

	mu          sync.Mutex // guards the pieces of the spans, and
	uncommitted int64
}

// span is a range of replicates over which the same work is missing.
type span struct {
	interval
	sinks []*sink
	// computed and stored list the producers that are run, and those whose results are read.
	computed []int
	stored   []storedResults
	pieces   []*piece // finished but not yet stored, in order
}

// like reports whether another span, which may be nil, runs the same producers.
func (s *span) like(other *span) bool {
	return other != nil && slices.Equal(s.computed, other.computed)
}

type storedResults struct {
	producer int
	block    store.Block
	basis    *inputs.Basis
}

// piece is finished work within a span.
type piece struct {
	interval
	contents []content // for each sink
	uses     []use
	retry    []int // the producers whose results are to be tried again
}

// newJob works out what is missing of the sinks, whose data are equal. Unless
// simulate is set, it leaves out all but what stored outcomes can supply.
func newJob(st *store.Store, scenario *spec.Scenario, sinks []sink, firstCut int64, simulate bool) *job {
	j := &job{scenario: scenario}
	var (
		distinct []*sink
		missing  [][]interval
		kept     [][]slice // of each producer
		cuts     []int64
	)
	producers, seen := map[spec.Key]int{}, map[store.Key]int{}
	index := func(p *producer) int {
		if _, ok := producers[p.key]; !ok {
			producers[p.key], j.producers = len(j.producers), append(j.producers, p)
		}
		return producers[p.key]
	}
	for i := range sinks {
		s := &sinks[i]
		if f, ok := seen[s.key]; ok {
			distinct[f].wanted.to = max(distinct[f].wanted.to, s.wanted.to)
			continue
		}
		s.a, s.b = index(s.of), index(s.other)
		seen[s.key], distinct = len(distinct), append(distinct, s)
	}
	for _, f := range distinct {
		missing = append(missing, f.missing(st))
		for _, gap := range missing[len(missing)-1] {
			cuts = append(cuts, gap.from, gap.to)
		}
	}
	if len(cuts) == 0 {
		return j
	}
	all := interval{slices.Min(cuts), slices.Max(cuts)}
	for _, p := range j.producers {
		outcomes := newSink(outcomeSink, p, p, all)
		kept = append(kept, outcomes.stored(st))
		for _, part := range kept[len(kept)-1] {
			cuts = append(cuts, part.from, part.to)
		}
	}
	// Blocks end at round numbers, so that a run with fewer replications can use them.
	for unit := firstCut; unit < all.to; unit *= 10 {
		cuts = append(cuts, unit, 2*unit, 5*unit)
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for i, to := range cuts[1:] {
		if s := newSpan(interval{cuts[i], to}, distinct, missing, kept, simulate); len(s.sinks) > 0 {
			j.spans, j.left = append(j.spans, s), j.left+s.len()
		}
	}
	if j.unclaimed, j.uncommitted = j.spans, j.left; j.left > 0 {
		j.next = j.spans[0].from
	}
	return j
}

func newSpan(r interval, sinks []*sink, missing [][]interval, kept [][]slice, simulate bool) *span {
	s := &span{interval: r}
	part := func(p int) int { return holding(kept[p], func(s slice) interval { return s.interval }, r.from) }
	needed := make([]bool, len(kept))
	for i, f := range sinks {
		if holding(missing[i], func(gap interval) interval { return gap }, r.from) >= 0 && (simulate || part(f.a) >= 0 && part(f.b) >= 0) {
			s.sinks, needed[f.a], needed[f.b] = append(s.sinks, f), true, true
		}
	}
	for p := range needed {
		if i := part(p); needed[p] && i >= 0 {
			s.stored = append(s.stored, storedResults{p, kept[p][i].block, kept[p][i].basis})
		} else if needed[p] {
			s.computed = append(s.computed, p)
		}
	}
	return s
}

// computing counts the results of methods that the job has to compute.
func (j *job) computing() (n int64) {
	for _, s := range j.spans {
		for _, p := range s.computed {
			if j.producers[p].cell != nil {
				n += s.len()
			}
		}
	}
	return n
}

// methods counts the job's distinct methods.
func (j *job) methods() (n int64) {
	for _, p := range j.producers {
		if p.cell != nil {
			n++
		}
	}
	return n
}

// claim hands out up to size replicates.
func (j *job) claim(size int64) (*span, interval) {
	s := j.unclaimed[0]
	r := interval{j.next, min(j.next+size, s.to)}
	j.next, j.left = r.to, j.left-r.len()
	if r.to == s.to {
		if j.unclaimed = j.unclaimed[1:]; len(j.unclaimed) > 0 {
			j.next = j.unclaimed[0].from
		}
	}
	return s, r
}

// maxOutcomeBytes is the size at which a piece that holds outcomes is stored at once.
const maxOutcomeBytes = 1 << 20

func (p *piece) large() bool {
	total := 0
	for i := range p.contents {
		total += len(p.contents[i].outcomes)
	}
	return total >= maxOutcomeBytes
}

// precedes reports whether the next piece can be joined to p.
func (p *piece) precedes(next *piece) bool {
	return p.to == next.from && slices.Equal(p.retry, next.retry)
}

func (p *piece) merge(next *piece) {
	p.to, p.uses = next.to, addUses(p.uses, next.uses)
	for i := range p.contents {
		p.contents[i].merge(next.contents[i])
	}
}

// commit joins a piece to its neighbours, so that blocks are few and long, and
// stores it if it can grow no further. It reports whether the job is finished.
func (j *job) commit(st *store.Store, s *span, p *piece) (finished bool, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.uncommitted -= p.len()
	i, _ := slices.BinarySearchFunc(s.pieces, p.from, func(q *piece, from int64) int { return int(min(max(q.from-from, -1), 1)) })
	if i < len(s.pieces) && p.precedes(s.pieces[i]) {
		p.merge(s.pieces[i])
		s.pieces = slices.Delete(s.pieces, i, i+1)
	}
	if i > 0 && s.pieces[i-1].precedes(p) {
		s.pieces[i-1].merge(p)
		p, i = s.pieces[i-1], i-1
		s.pieces = slices.Delete(s.pieces, i, i+1)
	}
	if p.interval == s.interval || p.large() {
		err = s.put(st, p)
	} else {
		s.pieces = slices.Insert(s.pieces, i, p)
	}
	if finished = j.uncommitted == 0; finished && err == nil {
		err = j.putAll(st)
	}
	return finished, err
}

// save stores the pieces committed so far.
func (j *job) save(st *store.Store) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.putAll(st)
}

func (j *job) putAll(st *store.Store) error {
	for _, s := range j.spans {
		for _, p := range s.pieces {
			if err := s.put(st, p); err != nil {
				return err
			}
		}
		s.pieces = nil
	}
	return nil
}

func (s *span) put(st *store.Store, p *piece) error {
	var buffer []byte
	// Outcomes go first: whatever a kill cuts off can be rebuilt from them.
	for _, outcomes := range []bool{true, false} {
		for i, f := range s.sinks {
			if (f.kind == outcomeSink) != outcomes {
				continue
			}
			payload := p.contents[i].outcomes
			key, err := s.keyFor(st, f, p)
			if !outcomes && err == nil {
				buffer, err = p.contents[i].storable().AppendBinary(buffer[:0])
				payload = buffer
			}
			if err == nil {
				err = st.Put(key, p.from, p.to, payload)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
