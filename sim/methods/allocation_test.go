//go:build !race

// The race detector allocates, and makes pools forget.

package methods_test

import "testing"

// Scratch space may grow to fit the data, so the first pass over the replicates
// is not counted.
func TestNothingIsAllocatedPerReplicate(t *testing.T) {
	eachCalibrationSpec(t, func(t *testing.T, s *studyRun) {
		all := s.appliers
		pass := func() {
			for s.replicate = 0; s.replicate < 10; {
				s.next(t)
			}
		}
		s.appliers = nil
		if n := testing.AllocsPerRun(4, pass); n > 0 {
			t.Fatalf("the generator allocates %v times in 10 replicates", n)
		}
		for m := range all {
			s.appliers = all[m : m+1]
			if n := testing.AllocsPerRun(4, pass); n > 0 {
				t.Errorf("%s allocates %v times in 10 replicates", s.study.Methods[m].Name, n)
			}
		}
	})
}
