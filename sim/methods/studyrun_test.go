package methods_test

import (
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/simulate/replicate"
	"simstudy/sim"
	"simstudy/sim/spec"
)

// studyRun steps through the replicates of a spec's first scenario, for tests
// that need every outcome and not just the measures.
type studyRun struct {
	study     *spec.Study
	scenario  *spec.Scenario
	drawer    *replicate.Drawer
	appliers  []*replicate.Applier
	data      sim.Dataset
	results   []sim.Result
	replicate int64
}

func newStudyRun(t *testing.T, text string) *studyRun {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return loadStudyRun(t, path)
}

func loadStudyRun(t *testing.T, path string) *studyRun {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var s studyRun
	var err error
	s.study, err = spec.Load(path, builtInRegistry(), spec.Options{})
	check(err)
	s.scenario, err = s.study.Scenario(0)
	check(err)
	w := sim.NewWorker(t.Context())
	t.Cleanup(func() { check(w.Close()) })
	s.drawer, err = replicate.NewDrawer(s.scenario, s.study.Engine, w)
	check(err)
	for m := range s.scenario.Cells {
		applier, err := replicate.NewApplier(&s.scenario.Cells[m], s.study.Engine, s.study.Confidence, w)
		check(err)
		s.appliers = append(s.appliers, applier)
	}
	s.results = make([]sim.Result, len(s.appliers))
	return &s
}

// next returns each method's result on the next replicate, without the p-values
// that follow from a target's law.
func (s *studyRun) next(t *testing.T) []sim.Result {
	if err := s.drawer.Draw(s.replicate, &s.data); err != nil {
		t.Fatal(err)
	}
	for m, applier := range s.appliers {
		if err := applier.Apply(s.replicate, &s.data, &s.results[m]); err != nil {
			t.Fatal(err)
		}
	}
	s.replicate++
	return s.results
}

// plausibleCount reports whether the exact binomial test at that level accepts
// the probability p, given count successes in n trials.
func plausibleCount(count, n int, p, level float64) bool {
	atLeast := func(k int, p float64) float64 {
		if k == 0 {
			return 1
		}
		return mathext.RegIncBeta(float64(k), float64(n-k+1), p)
	}
	return atLeast(count, p) > level/2 && atLeast(n-count, 1-p) > level/2
}
