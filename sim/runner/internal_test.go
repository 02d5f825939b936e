package runner

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"simstudy/internal/num/wire"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// One replicate in a hundred takes 3 s, and the others next to nothing.
func TestBatchesSeldomHoldTwoSlowReplicates(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var p pace
	slow, shared := 0, 0
	for size := int64(1); slow < 1000; {
		n := 0
		for range size {
			if rng.IntN(100) == 0 {
				n++
			}
		}
		if slow += n; n > 1 {
			shared += n
		}
		size = p.next(size, time.Duration(n)*3*time.Second+time.Duration(size)*50*time.Microsecond, true)
	}
	if shared > 20 {
		t.Errorf("%d of %d slow replicates shared a batch", shared, slow)
	}
}

func FuzzOutcomes(f *testing.F) {
	declared := []sim.Target{{Name: "a"}, {Name: "b"}}
	var r sim.Result
	r.Reset(declared)
	r.Outcomes[0].SetEstimate(1)
	r.Outcomes[0].SetInterval(0, 2)
	r.Outcomes[1].Err = errors.New("no")
	seed := appendResult(nil, &r, declared)
	r.Warn("careful")
	r.Named("c").SetP(0.5)
	seed = appendResult(seed, &r, declared)
	r.Fail(errors.New("failed"))
	f.Add(appendResult(seed, &r, declared))
	rule := measures.NewRule([]float64{0.05}, declared, func(_ string, i int) float64 { return math.Sqrt(float64(i)) })
	f.Fuzz(func(t *testing.T, b []byte) {
		tally, evidence := measures.NewTally(rule), new(measures.Evidence)
		cell := measures.Cell{Tally: tally, Pair: measures.NewPair(rule, rule), Reference: tally, Evidence: evidence, Null: evidence}
		var r, again sim.Result
		for in, at := wire.NewReader(b), int64(0); ; at++ {
			if readResult(in, &r, declared); in.Err() != nil {
				break
			}
			tally.Add(at, &r)
			evidence.Add(at, &r)
			cell.Pair.Add(at, &r, &r)
			stored := appendResult(nil, &r, declared)
			back := wire.NewReader(stored)
			if readResult(back, &again, declared); back.Close() != nil || string(appendResult(nil, &again, declared)) != string(stored) {
				t.Errorf("%+v is read back as %+v", r, again)
			}
		}
		cell.Rows(0.95)
	})
}
