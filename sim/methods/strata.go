package methods

import (
	"fmt"
	"slices"

	"simstudy/sim"
	"simstudy/sim/methods/internal/design"
	"simstudy/sim/random"
	"simstudy/stats/survival"
)

var rankStrataParam = sim.Param{
	Name: "strata", Type: sim.ListOf(sim.Text()), Optional: true,
	Help: "columns; subjects are compared only with those who have the same values in all of them",
}

// rankTest applies a test of the log-rank family to a sample, which may have strata.
type rankTest func(s *survival.Sample, result *sim.Result) error

// rankProcedure returns the procedure of such a test, within the strata that args names.
func rankProcedure(args sim.Value, setting sim.Setting, target sim.Target, newTest func() rankTest) (*sim.Procedure, error) {
	procedure := &sim.Procedure{Targets: []sim.Target{target}, Bytes: int64(setting.Shape.N) * sampleBytes, AnySize: true}
	strata := args.Get("strata")
	if len(strata.List()) == 0 {
		procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
			shared, test := sharedLifetimes(w), newTest()
			return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error { return test(shared.Of(d), result) }, nil
		}
		return procedure, nil
	}
	own := append(setting.Shape.Kind.Roles(), "group")
	for _, name := range strata.List() {
		if slices.Contains(own, name.Text()) {
			return nil, sim.At("strata", fmt.Errorf("strata are made of covariates, and %q is part of the comparison itself", name.Text()))
		}
	}
	// A model with no terms numbers the strata just as the regressions do.
	plan, err := design.New(sim.TableValue([]string{"strata"}, []sim.Value{strata}), setting,
		design.Options{Default: "Surv(time, status) ~ 1", Surv: true, Strata: true})
	if err != nil {
		return nil, err
	}
	model := plan.Procedure(nil)
	procedure.Reads, procedure.Bytes = append(model.Reads, "group"), 2*procedure.Bytes+model.Bytes
	procedure.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		frames, pooled, test := plan.Share(w), sharedLifetimes(w), newTest()
		stratified := sim.Share(w, "lifetimes within "+strata.String(), func(s *survival.Sample, d *sim.Dataset) {
			frame, _ := frames.Of(d, nil)
			s.Stratify(pooled.Of(d), frame.Strata.Of, frame.Strata.Count)
		})
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			if _, err := frames.Of(d, result); err != nil {
				return err
			}
			return test(stratified.Of(d), result)
		}, nil
	}
	return procedure, nil
}
