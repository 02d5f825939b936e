package runner

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"simstudy/internal/simulate/inputs"
	"simstudy/internal/simulate/replicate"
	"simstudy/sim"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// The work of outside programs rests on a basis: the files that they turn out to
// read. This file stores and finds such work; package inputs says how it is keyed.

// bases returns those in the store that hold, and those that do not.
func bases(ledger *inputs.Ledger, st *store.Store) (holding, stale []*inputs.Basis) {
	blocks := st.Blocks(inputs.BasesKey)
	if len(blocks) == 0 {
		return nil, nil
	}
	numbers := make([]int64, len(blocks))
	for i, b := range blocks {
		numbers[i] = b.From
	}
	return ledger.Load(numbers, func(i int) ([]byte, error) { return st.Read(blocks[i]) })
}

// blockSet holds blocks that may be used together.
type blockSet struct {
	firm, retried []store.Block
	basisOf       map[store.Block]*inputs.Basis
}

func (set *blockSet) empty() bool { return len(set.firm)+len(set.retried) == 0 }

// add adds the blocks that lookUp gives for a key, and for its variant on each basis.
func (set *blockSet) add(lookUp func(store.Key) []store.Block, key store.Key, holding []*inputs.Basis) {
	set.firm = append(set.firm, lookUp(key)...)
	for _, basis := range holding {
		for _, b := range lookUp(basis.Variant(key)) {
			if basis.Retry {
				set.retried = append(set.retried, b)
			} else {
				set.firm = append(set.firm, b)
			}
			if set.basisOf == nil {
				set.basisOf = map[store.Block]*inputs.Basis{}
			}
			if set.basisOf[b] == nil || !basis.Retry {
				set.basisOf[b] = basis
			}
		}
	}
}

// cover returns the usable parts of the blocks, within r. Work that is to be
// tried again only fills what the rest leaves.
func (s *sink) cover(set blockSet, r interval) []slice {
	choose := func(blocks []store.Block, r interval) []slice {
		if s.kind == outcomeSink {
			return patch(slices.Clone(blocks), r)
		}
		return whole(tile(slices.Clone(blocks), r))
	}
	parts := choose(set.firm, r)
	if len(set.retried) > 0 && !s.firm {
		for _, gap := range gaps(parts, r) {
			parts = append(parts, choose(set.retried, gap)...)
		}
		slices.SortFunc(parts, func(a, b slice) int { return cmp.Compare(a.from, b.from) })
	}
	for i := range parts {
		parts[i].basis = set.basisOf[parts[i].block]
	}
	return parts
}

// keyFor returns the key for a sink's block of a piece, and stores its basis if that is new.
func (s *span) keyFor(st *store.Store, f *sink, p *piece) (store.Key, error) {
	var stored []*inputs.Basis
	for _, results := range s.stored {
		if results.basis != nil && (results.producer == f.a || results.producer == f.b) {
			stored = append(stored, results.basis)
		}
	}
	var programs []*inputs.Program
	retry := false
	for _, u := range p.uses {
		if u.producer == f.a || u.producer == f.b {
			programs = append(programs, u.program)
			retry = retry || slices.Contains(p.retry, u.producer)
		}
	}
	basis := f.of.ledger.Basis(programs, stored, retry)
	holdsIt := func(b store.Block) bool { return b.From == basis.Number() }
	if basis == nil || slices.ContainsFunc(st.Blocks(inputs.BasesKey), holdsIt) {
		return basis.Variant(f.key), nil
	}
	return basis.Variant(f.key), st.Put(inputs.BasesKey, basis.Number(), basis.Number(), basis.Encoded())
}

// use says that a program has served a producer of a job.
type use struct {
	producer int
	program  *inputs.Program
}

func addUses(to, uses []use) []use {
	for _, u := range uses {
		if !slices.Contains(to, u) {
			to = append(to, u)
		}
	}
	return to
}

// follow empties the worker's trail after a call that gave the results of some
// producers for the replicates from first on.
func (w *worker) follow(producers []int, first int64, replicates [][]sim.Result) {
	for _, p := range producers {
		for _, program := range w.trail.Programs {
			w.uses = addUses(w.uses, []use{{p, program}})
		}
		if w.trail.Retries == 0 {
			continue
		}
		// The failures are those that show, unless there are others or a method has hidden some.
		failed := 0
		for _, results := range replicates {
			if results[p].Err != nil {
				failed++
			}
		}
		for i, results := range replicates {
			if at := first + int64(i); len(replicates) == 1 || results[p].Err != nil || failed != w.trail.Retries {
				if w.retry == nil {
					w.retry = map[int64][]int{}
				}
				w.retry[at] = append(w.retry[at], p)
			}
		}
	}
	w.trail.Programs, w.trail.Retries = w.trail.Programs[:0], 0
}

// consumeApart is consume for replicates that outside programs have served. Those
// that are to be tried again go into pieces of their own.
func (w *worker) consumeApart(replicates [][]sim.Result) error {
	defer clear(w.retry)
	for _, results := range replicates {
		at := w.piece.to
		if retry := w.retry[at]; !slices.Equal(retry, w.piece.retry) {
			if err := w.handIn(); err != nil {
				return err
			}
			w.startPiece(at)
			w.piece.retry = retry
		}
		w.piece.uses = addUses(w.piece.uses, w.uses)
		w.consume(results)
	}
	return nil
}

// variants returns the keys under which a sink's work may be stored: all of
// them, or only those of work that is to be tried again.
func (s *sink) variants(st *store.Store, onlyRetried bool) []store.Key {
	var keys []store.Key
	holding, stale := bases(s.of.ledger, st)
	if !onlyRetried {
		holding = slices.Concat(holding, stale)
	}
	for key := range s.eachKey {
		if !onlyRetried {
			keys = append(keys, key)
		}
		for _, basis := range holding {
			if basis.Retry || !onlyRetried {
				keys = append(keys, basis.Variant(key))
			}
		}
	}
	return keys
}

func hasRetries(study *spec.Study, st *store.Store) bool {
	holding, _ := bases(study.Inputs(), st)
	return slices.ContainsFunc(holding, func(b *inputs.Basis) bool { return b.Retry })
}

// apart returns the key of work with the given arguments, which differs from key
// only if the study has equal scripts in several folders.
func apart(ledger *inputs.Ledger, key spec.Key, arguments ...sim.Value) spec.Key {
	for _, a := range arguments {
		if folders := ledger.Apart(a); folders != nil {
			key = key.With(folders...)
		}
	}
	return key
}

// dataKey is equal for the scenarios that have equal data.
func dataKey(study *spec.Study, scenario int) spec.Key {
	key := study.DataKey(scenario)
	if !study.Inputs().HasTwins() {
		return key
	}
	prepared, err := study.Scenario(scenario)
	if err != nil {
		return key // planning the scenario reports it
	}
	return apart(study.Inputs(), key, prepared.Data)
}

// Survey tells what the stored work of R, Python and command methods and
// generators rests on, and why any of it can no longer be used. With ask, each
// interpreter that has done such work, and that this study has not yet run, is
// started to learn its present versions.
func Survey(ctx context.Context, study *spec.Study, st *store.Store, ask bool) (*inputs.Survey, error) {
	ledger := study.Inputs()
	survey := &inputs.Survey{Used: map[*inputs.Basis]bool{}, Changes: map[inputs.Change]bool{}}
	holding, stale := bases(ledger, st)
	if len(holding)+len(stale) == 0 {
		return survey, nil
	}
	var mu sync.Mutex
	users := map[*inputs.Basis]*view{}
	err := parallel(study.Len(), func(scenario int) error {
		r, err := read(study, st, scenario, study.Replications)
		if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		for m := range study.Methods {
			// Kept outcomes can supply a tally that is missing.
			for _, kind := range []sinkKind{tallySink, outcomeSink} {
				s := r.sink(kind, m, interval{0, r.replications()})
				parts := s.stored(st)
				for _, part := range parts {
					if part.basis != nil {
						survey.Used[part.basis], users[part.basis] = true, r.view
					}
					if part.basis != nil && part.basis.Retry && kind == tallySink {
						survey.Retries += part.len()
					}
				}
				missing := gaps(parts, s.wanted)
				if len(missing) == 0 {
					break
				}
				for _, change := range s.spoiltBy(st, stale, missing) {
					survey.Changes[change] = true
				}
			}
		}
		return ctx.Err()
	})
	if err != nil || !ask {
		return survey, err
	}
	return survey, askVersions(ctx, study, survey, users)
}

// spoiltBy returns the changes that have spoilt the latest work that could have filled the gaps.
func (s *sink) spoiltBy(st *store.Store, stale []*inputs.Basis, gaps []interval) []inputs.Change {
	for _, basis := range slices.Backward(stale) {
		for _, b := range st.Blocks(basis.Variant(s.key)) {
			if slices.ContainsFunc(gaps, func(gap interval) bool { return gap.clip(interval{b.From, b.To}).len() > 0 }) {
				return s.of.ledger.Changes(basis)
			}
		}
	}
	return nil
}

// askVersions sets up the scenarios on a worker, which makes their programs known to the ledger, and asks those.
func askVersions(ctx context.Context, study *spec.Study, survey *inputs.Survey, users map[*inputs.Basis]*view) error {
	w := sim.NewWorker(ctx)
	study.Inputs().Follow(w)
	for _, v := range users {
		// What cannot be set up is not asked.
		_, _ = replicate.NewDrawer(v.scenario, study.Engine, w.Scope())
		for m := range v.scenario.Cells {
			_, _ = replicate.NewApplier(&v.scenario.Cells[m], study.Engine, study.Confidence, w.Scope())
		}
	}
	study.Inputs().AskVersions(survey)
	return errors.Join(w.Close(), ctx.Err())
}
