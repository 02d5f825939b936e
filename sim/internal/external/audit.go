package external

import (
	"hash/maphash"
	"math"
	"slices"
	"strings"
	"time"

	"simstudy/sim"
)

// This file checks that a function takes its random numbers from its seed, by
// calling it again. Code that does so passes every check and the results of the
// further calls are thrown away, so it does not matter which replicates a
// worker happens to check.

const (
	unrepeatable = "a replicate gave another result when it was run again, so the study cannot be reproduced; " +
		"the likely cause is a seed from the clock or the system, a generator that simstudy cannot seed, " +
		"or something kept between calls"
	repetitive = "the generator returns the same data set again and again, so the replicates are not independent; " +
		"the likely cause is a seed that the function sets itself"

	// A call that takes longer than slowCall is first repeated after fewCalls of them.
	slowCall = 10 * time.Second
	fewCalls = 20
)

// audit is what a worker knows of one function with one set of arguments.
type audit struct {
	calls, due   int64
	unrepeatable bool

	// The rest concerns generators.
	last     uint64          // the hash of the last data set
	examined bool            // whether other seeds have been tried
	seen     map[uint64]bool // the hashes of the first data sets
	values   []float64       // the first data set's responses, sorted
	overlaps bool            // another data set shares some of them
	stuck    map[uint64]bool // the hashes of the data sets that come again and again
}

func (*audit) Close() error { return nil }

func (c *call) audit(w *sim.Worker, task string) *audit {
	key := strings.Join([]string{c.program.key, "audit", task, c.function, write(jsonNotation{}, c.args)}, " ")
	a, _ := sim.Resource(w, key, func() (*audit, error) { return new(audit), nil }) // it cannot fail
	return a
}

// count records n calls that took so long, and reports whether the last should
// be repeated. That is so after 1, 8, 64, … calls, which soon costs nothing.
func (a *audit) count(n int, took time.Duration) bool {
	a.calls += int64(n)
	if a.unrepeatable || a.calls < a.due || a.calls < fewCalls && took > time.Duration(n)*slowCall {
		return false
	}
	a.due = 8 * a.calls
	return true
}

// agree allows for sums that a library takes in another order.
func agree(x, y float64) bool {
	return x == y || math.IsNaN(x) && math.IsNaN(y) || math.Abs(x-y) <= 1e-8*min(math.Abs(x), math.Abs(y))+1e-13
}

// sameOutcomes leaves out the messages and the further numbers, such as a time
// taken, which may differ for good reasons.
func sameOutcomes(a, b *sim.Result) bool {
	return (a.Err == nil) == (b.Err == nil) && slices.EqualFunc(a.Outcomes, b.Outcomes, func(x, y sim.Outcome) bool {
		return x.Target == y.Target && x.Has == y.Has && agree(x.Statistic, y.Statistic) && agree(x.P, y.P) &&
			agree(x.Estimate, y.Estimate) && agree(x.SE, y.SE) && agree(x.Lower, y.Lower) && agree(x.Upper, y.Upper)
	})
}

func sameColumns(a, b *table) bool {
	return (a.failure == nil) == (b.failure == nil) && slices.EqualFunc(a.columns, b.columns, func(x, y sim.Column) bool {
		return x.Name == y.Name && slices.EqualFunc(x.Values, y.Values, agree)
	})
}

var hashSeed = maphash.MakeSeed()

func (t *table) hash() uint64 {
	var h maphash.Hash
	h.SetSeed(hashSeed)
	for _, c := range t.columns {
		for _, x := range c.Values {
			maphash.WriteComparable(&h, math.Float64bits(x))
		}
		for _, label := range c.Levels {
			maphash.WriteComparable(&h, label)
		}
	}
	return h.Sum64()
}

// responses returns the sorted values of the columns that should vary between data sets.
func (t *table) responses() []float64 {
	var values []float64
	for _, c := range t.columns {
		if slices.Contains(t.kind().Roles(), c.Name) && c.Name != "status" || t.kind() == sim.Table {
			values = append(values, c.Values...)
		}
	}
	slices.Sort(values)
	return values
}

// So many other seeds must all give the same data set before its generator is
// blamed. Correct code may well give the same few values many times running.
const (
	continuousTries = 100
	discreteTries   = 1000
)

// tries returns how many seeds the data set calls for, or 0 if it is one that
// correct code may give almost always, as it does where events are rare.
func (t *table) tries() int {
	if t.kind() != sim.Table {
		return triesFor(t.responses())
	}
	// Any column may be the only random one.
	most := 0
	for _, c := range t.columns {
		sorted := slices.Sorted(slices.Values(c.Values))
		tries := triesFor(sorted)
		if tries == 0 && slices.Contains(sorted, 0) {
			return 0
		}
		most = max(most, tries)
	}
	return most
}

func triesFor(sorted []float64) int {
	longest, distinct := 0, 0
	for start, end := 0, 0; start < len(sorted); start = end {
		for end = start + 1; end < len(sorted) && sorted[end] == sorted[start]; {
			end++
		}
		longest, distinct = max(longest, end-start), distinct+1
	}
	fractional := slices.ContainsFunc(sorted, func(x float64) bool { return math.Abs(x-math.Trunc(x)) > 0 })
	switch {
	case distinct >= 5 && fractional:
		return continuousTries
	case len(sorted)-longest >= 2 || fractional && distinct == len(sorted):
		return discreteTries
	}
	return 0
}

// repeats reports whether a data set is one that comes again and again. The
// function other draws one with the i-th of some other seeds, and returns nil
// if it fails. It is asked at once if eager is set, and else when two data sets
// running are the same.
func (a *audit) repeats(t *table, eager bool, other func(i int) *table) bool {
	hash := t.hash()
	if !a.examined && (eager || hash == a.last) {
		a.examined = true
		tries, began := t.tries(), time.Now()
		same := tries > 0
		// A slow generator gets a tenth of the tries.
		for i := 0; same && i < tries && (i < tries/10 || time.Since(began) < slowCall); i++ {
			again := other(i)
			same = again != nil && again.hash() == hash
		}
		if same {
			a.stuck = map[uint64]bool{hash: true}
		}
	}
	a.last = hash
	a.lookForCycle(t, hash)
	return a.stuck[hash]
}

// lookForCycle notices a generator that goes round a few data sets, as when it
// takes its seed from a short list. Only continuous data can show that: data
// sets that differ have no value in common, and yet half of them are repeats.
func (a *audit) lookForCycle(t *table, hash uint64) {
	const window = 64
	if a.overlaps || a.stuck != nil {
		return
	}
	if !a.seen[hash] {
		values := slices.Compact(t.responses())
		shared := func(x float64) bool {
			_, found := slices.BinarySearch(a.values, x)
			return found
		}
		a.overlaps = len(values) < 10 || len(a.seen) >= window/2 || slices.ContainsFunc(values, shared)
		if a.seen == nil {
			a.seen, a.values = map[uint64]bool{}, values
		}
		a.seen[hash] = true
	}
	if a.overlaps {
		a.seen, a.values = nil, nil
	} else if a.calls >= window && len(a.seen) > 1 {
		a.stuck, a.values = a.seen, nil
	}
}
