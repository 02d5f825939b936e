package runner

import (
	"slices"

	"simstudy/sim/internal/lineage"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// This file finds the blocks of a sink. Work of this release is current, on
// whatever processor it was done. That of an earlier release is only ever shown,
// for a scenario whose current work is incomplete, and a run does not count it.

// origin holds the keys of a producer on some processor and in some release.
type origin struct {
	key     spec.Key // of the results
	judged  spec.Key // of the results as the rule judges them
	earlier bool
}

// keyFor returns the sink's key for origins of its two producers.
func (s *sink) keyFor(of, other *origin) store.Key {
	switch s.kind {
	case tallySink:
		return of.judged.With("tally")
	case pairSink:
		return of.judged.With("pair", string(other.judged[:]))
	case evidenceSink:
		return of.key.With("evidence")
	}
	return of.key.With("outcomes")
}

// eachKey yields the sink's own key and then the others, and says of each
// whether it is that of an earlier release.
func (s *sink) eachKey(yield func(key store.Key, earlier bool) bool) {
	if !yield(s.key, false) || s.rebuilt || len(s.of.origins)+len(s.other.origins) == 2 {
		return
	}
	seen := []store.Key{s.key}
	for i := range s.of.origins {
		of, others := &s.of.origins[i], s.other.origins
		if s.kind != pairSink {
			others = s.of.origins[i : i+1]
		}
		for j := range others {
			if key := s.keyFor(of, &others[j]); !slices.Contains(seen, key) {
				if seen = append(seen, key); !yield(key, of.earlier || others[j].earlier) {
					return
				}
			}
		}
	}
}

// rebuiltKey is for what is made from the outcomes that an earlier release kept.
func rebuiltKey(key store.Key) store.Key { return spec.Key(key).With("rebuilt") }

// find returns the sink's current blocks. If its view has been recalled and an
// earlier release has stored more, it returns those alone: the two never mix.
func (s *sink) find(st *store.Store) (found blockSet, earlier bool) {
	holding, _ := bases(s.of.ledger, st)
	for key, earlier := range s.eachKey {
		if !earlier {
			found.add(st.Current, key, holding)
		}
	}
	if s.of.recalled == 0 || s.rebuilt {
		return found, false
	}
	all := interval{0, s.of.recalled}
	most := length(s.cover(found, all))
	consider := func(lookUp func(store.Key) []store.Block, key store.Key) {
		var other blockSet
		other.add(lookUp, key, holding)
		if n := length(s.cover(other, all)); n > most {
			found, earlier, most = other, true, n
		}
	}
	for key, earlier := range s.eachKey {
		consider(func(key store.Key) []store.Block {
			return slices.DeleteFunc(st.Blocks(key), func(b store.Block) bool { return !earlier && b.Format == store.Format })
		}, key)
	}
	consider(st.Current, rebuiltKey(s.key))
	return found, earlier
}

// keptEarlier reports whether a recalled view has outcomes from an earlier release.
func (v *view) keptEarlier(st *store.Store) bool {
	for m := range v.producers {
		outcomes := v.sink(outcomeSink, m, interval{})
		if _, earlier := outcomes.find(st); earlier {
			return true
		}
	}
	return false
}

// originOf returns the origin of producer m that follows from that of its recipe.
func (v *view) originOf(m int, o lineage.Origin, earlier bool) origin {
	ledger, data := v.study.Inputs(), v.scenario.Data
	if m < len(v.scenario.Cells) {
		args := v.scenario.Cells[m].Args
		return origin{apart(ledger, o.Key, data, args), apart(ledger, o.TruthKey, data, args).With(v.alpha...), earlier}
	}
	names := []string{"facts"}
	for _, fact := range v.scenario.Source.Observed {
		names = append(names, fact.Measure, fact.Target)
	}
	key := apart(ledger, o.Key, data).With(names...)
	return origin{key, key, earlier}
}

// recipeOf returns the place of producer m in the scenario's lineage.
func (v *view) recipeOf(m int) int { return (m + 1) % len(v.lineage) }

// readRecords adds the origins of which other processes have left a record.
func (v *view) readRecords(st *store.Store) error {
	var records []lineage.Record
	own := v.lineage.Identity()
	for _, b := range st.Blocks(v.lineage.RecordKey()) {
		if b.From == own {
			v.recorded = true
			continue
		}
		record, err := st.Read(b)
		if err != nil {
			return err
		}
		records = append(records, record)
	}
	if records == nil {
		return nil
	}
	others := v.lineage.Others(records)
	for m := range v.producers {
		for _, other := range others[v.recipeOf(m)] {
			v.producers[m].origins = append(v.producers[m].origins, v.originOf(m, other.Origin, !other.Alike))
		}
	}
	return nil
}

// record leaves this process's keys for others to find. The block has no
// replicates, and its range serves to tell it from other records.
func (v *view) record(st *store.Store) error {
	if v.recorded {
		return nil
	}
	identity := v.lineage.Identity()
	return st.Put(v.lineage.RecordKey(), identity, identity, v.lineage.Record())
}
