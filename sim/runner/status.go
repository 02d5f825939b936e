package runner

import (
	"simstudy/sim/measures"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// State says how far one method has come in one scenario.
type State struct {
	Scenario int
	Method   string
	// Wanted is the number of replications, or with a target MCSE the checkpoint
	// to be reached next. Failed counts among Done.
	Wanted, Done, Failed int64
	// Complete is false also when only a comparison between methods is missing.
	Complete bool
	Notes    []measures.Note
	// Earlier says that some of what is done is the work of an earlier release, which a run does again.
	Earlier bool
}

// Status returns the state of every cell, in the order of the summary.
func Status(study *spec.Study, st *store.Store) ([]State, error) {
	states := make([]State, study.Len()*len(study.Methods))
	p := newPast(study, st)
	return states, parallel(study.Len(), func(scenario int) error {
		r, err := p.read(scenario)
		if err != nil {
			return err
		}
		lacking, earlier := map[*producer]bool{}, map[*producer]bool{}
		for _, s := range r.summarySinks(r.stages[len(r.stages)-1]) {
			found, old := s.find(st)
			lacking[s.of] = lacking[s.of] || length(s.cover(found, s.wanted)) < s.wanted.len()
			earlier[s.of] = earlier[s.of] || old
		}
		for m, method := range study.Methods {
			tally := r.cells[m].Tally
			done, failed := tally.Replicates()
			states[scenario*len(study.Methods)+m] = State{
				scenario, method.Name, r.replications(), done, failed, !lacking[&r.producers[m]], tally.Notes(), earlier[&r.producers[m]],
			}
		}
		return nil
	})
}
