package runner

import (
	"slices"

	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// Shard is part Index, from 1, of Count parts of a study. The zero value is the whole.
//
// Each shard takes an equal slice of the replicates of every scenario, so that
// shards cost the same however much the scenarios differ. With a target MCSE a
// scenario's end depends on all its replicates, so scenarios are dealt out whole.
type Shard struct{ Index, Count int }

func (s Shard) tasks(study *spec.Study, groups [][]int, sinks func(*view, interval) []sink) []task {
	count, reps := int64(max(s.Count, 1)), study.Replications
	var tasks []task
	for g, scenarios := range groups {
		// Slices differ by one replicate; rotating them evens that out.
		turn := (int64(max(s.Index, 1)-1) + count - int64(g)%count) % count
		wanted := interval{(reps*turn + count - 1) / count, (reps*(turn+1) + count - 1) / count}
		if study.TargetMCSE != nil {
			if wanted = (interval{0, reps}); turn != 0 {
				continue
			}
		}
		if wanted.len() > 0 {
			tasks = append(tasks, task{scenarios, wanted, sinks})
		}
	}
	return tasks
}

// A mark is an empty block which says that a study was run in the store. Its
// range holds the number of shards and, added to that, of replications. It is
// put under two keys: one holds however the spec is worded, and the other on
// every processor.
func markKeys(study *spec.Study) [2]store.Key {
	return [...]store.Key{study.Key().With("run"), study.WrittenKey().With("run")}
}

// Split is a way in which a study has been divided.
type Split struct {
	Shards       int
	Replications int64
}

// Splits lists how this very study has been run in the store, the latest last.
// It is empty if the store holds only the work of other studies.
func Splits(study *spec.Study, st *store.Store) []Split {
	keys := markKeys(study)
	return splitsIn(append(st.Blocks(keys[1]), st.Blocks(keys[0])...))
}

func splitsIn(marks []store.Block) []Split {
	var splits []Split
	for _, b := range marks {
		split := Split{int(b.From), b.To - b.From}
		splits = append(slices.DeleteFunc(splits, func(s Split) bool { return s == split }), split)
	}
	return splits
}

func mark(study *spec.Study, st *store.Store, shard Shard) error {
	split := Split{max(shard.Count, 1), study.Replications}
	for _, key := range markKeys(study) {
		if splits := splitsIn(st.Current(key)); splits != nil && splits[len(splits)-1] == split {
			continue
		}
		if err := st.Put(key, int64(split.Shards), int64(split.Shards)+split.Replications, nil); err != nil {
			return err
		}
	}
	return nil
}

// MissingShards returns those of count shards, from 1, that have work left.
func MissingShards(study *spec.Study, st *store.Store, count int, plotted func(scenario int, method string) bool) ([]int, error) {
	all := groups(study)
	lacks := make([][]interval, len(all))
	err := parallel(len(all), func(g int) error {
		for _, scenario := range all[g] {
			r, err := read(study, st, scenario, study.Replications)
			if err != nil {
				return err
			}
			for _, stage := range r.stages {
				for _, s := range r.allSinks(stage, plotted) {
					s.firm = true
					lacks[g] = append(lacks[g], s.missing(st)...)
				}
			}
		}
		return nil
	})
	group := make(map[int]int, len(all))
	for g, scenarios := range all {
		group[scenarios[0]] = g
	}
	var missing []int
	for index := 1; index <= count && err == nil; index++ {
		if slices.ContainsFunc(Shard{index, count}.tasks(study, all, nil), func(t task) bool {
			return slices.ContainsFunc(lacks[group[t.scenarios[0]]], func(gap interval) bool { return gap.clip(t.wanted).len() > 0 })
		}) {
			missing = append(missing, index)
		}
	}
	return missing, err
}
