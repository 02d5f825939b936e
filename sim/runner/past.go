package runner

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"simstudy/sim/internal/lineage"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// past gives views the work of earlier releases that a store holds.
type past struct {
	study  *spec.Study
	store  *store.Store
	search lineage.Search
}

func newPast(study *spec.Study, st *store.Store) *past {
	p := &past{study: study, store: st}
	stored := sync.OnceValue(p.storedTruths)
	p.search.Truths = func(truths []float64) [][]float64 { return stored().near(truths) }
	return p
}

// recall lets the sinks of a view fall back on earlier work, where that covers
// more of the first n replicates.
func (p *past) recall(v *view, n int64) {
	for m := range v.producers {
		v.producers[m].recalled = n
	}
	if !p.store.HasFormat(1) {
		return
	}
	producerOf := func(recipe int) int { return (recipe + len(v.lineage) - 1) % len(v.lineage) }
	has := func(kind sinkKind, o origin) bool {
		blocks := p.store.Blocks((&sink{kind: kind}).keyFor(&o, &o))
		return slices.ContainsFunc(blocks, func(b store.Block) bool { return b.Format == 1 })
	}
	found := p.search.Find(v.lineage, func(recipe int) bool { return producerOf(recipe) < len(v.producers) },
		func(recipe int, at lineage.Origin) (judged, outcomes bool) {
			o := v.originOf(producerOf(recipe), at, true)
			return has(tallySink, o), has(outcomeSink, o)
		})
	for recipe, at := range found {
		if at != nil {
			m := producerOf(recipe)
			v.producers[m].origins = append(v.producers[m].origins, v.originOf(m, *at, true))
		}
	}
}

// read loads a scenario's current work if that is complete, and otherwise falls back on earlier work.
func (p *past) read(scenario int) (*reading, error) {
	r, err := read(p.study, p.store, scenario, p.study.Replications)
	if err != nil || r.lacking == 0 {
		return r, err
	}
	p.recall(r.view, p.study.Replications)
	return r.read(p.store, p.study.Replications)
}

func (p *past) readComplete(scenario int) (*reading, error) {
	r, err := p.read(scenario)
	if err == nil && r.lacking > 0 {
		return nil, ErrIncomplete
	}
	return r, err
}

// recallOutcomes lets each method's outcomes be those of an earlier release, if
// it kept all of the first n and no run has since tallied as many.
func (p *past) recallOutcomes(v *view, n int64) {
	outdated := make([]bool, len(v.producers))
	for m := range v.producers {
		tally := v.sink(tallySink, m, interval{})
		found, _ := tally.find(p.store)
		outdated[m] = length(patch(append(found.firm, found.retried...), interval{0, n})) < n
	}
	if !slices.Contains(outdated, true) {
		return
	}
	p.recall(v, n)
	for m := range v.producers {
		if outcomes := v.sink(outcomeSink, m, interval{0, n}); !outdated[m] || len(outcomes.missing(p.store)) > 0 {
			v.producers[m].recalled = 0
		}
	}
}

// truthLists are lists of true values, in the order of their sums.
type truthLists []truthList

type truthList struct {
	sum    float64
	values []float64
}

func newTruthList(values []float64) truthList {
	list := truthList{values: values}
	for _, x := range values {
		if !math.IsNaN(x) && !math.IsInf(x, 0) {
			list.sum += math.Abs(x)
		}
	}
	return list
}

// storedTruths reads the true values from every tally of format 1. A key does
// not say what its block is, so each is tried, and a false find does no harm.
func (p *past) storedTruths() truthLists {
	var lists truthLists
	rule := measures.NewRule(p.study.Alpha, nil, nil)
	for _, b := range p.store.All() {
		if b.Format != 1 {
			continue
		}
		tally := measures.NewTally(rule)
		if payload, err := p.store.Read(b); err == nil && tally.UnmarshalBinary(payload) == nil {
			lists = append(lists, newTruthList(tally.Truths()))
		}
	}
	compare := func(a, b truthList) int { return cmp.Or(cmp.Compare(a.sum, b.sum), slices.Compare(a.values, b.values)) }
	slices.SortFunc(lists, compare)
	return slices.CompactFunc(lists, func(a, b truthList) bool { return compare(a, b) == 0 })
}

// near returns the lists that differ from truths by no more than two ways of
// working them out, as by two integrators, would.
func (lists truthLists) near(truths []float64) (found [][]float64) {
	const relative, absolute = 1e-7, 1e-12
	sum := newTruthList(truths).sum
	margin := relative*sum + absolute*float64(len(truths))
	first, _ := slices.BinarySearchFunc(lists, sum-margin, func(l truthList, x float64) int { return cmp.Compare(l.sum, x) })
	for i := first; i < len(lists) && lists[i].sum <= sum+margin; i++ {
		if slices.EqualFunc(truths, lists[i].values, func(x, y float64) bool {
			return cmp.Compare(x, y) == 0 || math.Abs(x-y) <= relative*math.Abs(x)+absolute
		}) {
			found = append(found, lists[i].values)
		}
	}
	return found
}
