package spec

import (
	"encoding/binary"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"simstudy/sim"
)

// Outline is what can be known of a scenario's results before it runs.
// Scenarios share equal outlines.
type Outline struct {
	Facts []sim.Fact // fixed, then observed; without values
	// Targets holds the declared targets of each method; none if it names them as it goes.
	Targets [][]TargetOutline
	// TruthVaries says whether the truth of some method holds a formula in the data.
	TruthVaries bool
	Formulas    []FormulaOutline
}

// TargetOutline is what can be known of one target.
type TargetOutline struct {
	Name   string
	Yields sim.Fields
	Time   float64
	Timed  bool
	// Truth says whether the spec gives a true value, and NonZero whether that is not 0.
	Truth, NonZero bool
	Note           string
}

// Outline returns the outline of a scenario.
func (s *Study) Outline(scenario int) *Outline { return s.outlines[scenario] }

// DataKey returns the Key of a scenario without preparing it.
func (s *Study) DataKey(scenario int) Key { return s.keys[scenario] }

// Key identifies the study by its cells, whatever their order and names and
// however many replications they have.
func (s *Study) Key() Key { return s.key }

func (k *Key) add(other Key) {
	for i := range k {
		k[i] += other[i]
	}
}

// Bytes estimates the memory that one worker needs for the largest scenario.
func (s *Study) Bytes() int64 { return s.bytes }

// Small studies keep their prepared scenarios, and large ones prepare them again to run.
const (
	maxPrepared      = 4096
	maxPreparedBytes = 256 << 20
)

// probe prepares scenarios from all over a large grid, so that a bad level is
// seldom found only after every scenario before it.
func (s *Study) probe() error {
	n := s.Len()
	if n <= maxPrepared {
		return nil
	}
	for j := range n / 256 {
		// Multiples of the golden ratio spread evenly, in step with no factor.
		_, share := math.Modf(float64(j) * math.Phi)
		i := int(share * float64(n))
		if j == 1 {
			i = n - 1
		}
		if _, err := s.Scenario(i); err != nil {
			return err
		}
	}
	return nil
}

// check prepares every scenario, and reports the fault of the first bad one.
func (s *Study) check() error {
	n := s.Len()
	s.wording = s.readWording()
	s.outlines, s.keys, s.key, s.prepared = make([]*Outline, n), make([]Key, n), Key{}, nil
	var (
		prepared []*Scenario
		next     atomic.Int64
		mu       sync.Mutex
		group    sync.WaitGroup
		fault    error
		faultAt  = n
		digests  = make([]uint64, n)
	)
	s.doubts, s.ofDesign = firstDoubts{}, map[string]bool{}
	s.reach(s.data, s.ofDesign)
	if n <= maxPrepared {
		prepared = make([]*Scenario, n)
	}
	for range min(runtime.GOMAXPROCS(0), n) {
		group.Go(func() {
			var last *Outline
			var most int64
			var sum Key
			doubts := firstDoubts{}
			for i := int(next.Add(1) - 1); i < n; i = int(next.Add(1) - 1) {
				scenario, err := s.Scenario(i)
				if err != nil {
					next.Store(int64(n))
					mu.Lock()
					if i < faultAt {
						fault, faultAt = err, i
					}
					mu.Unlock()
					return
				}
				if outline := scenario.outline(); !outline.equal(last) {
					last = outline
				}
				s.outlines[i], s.keys[i], most = last, scenario.Key, max(most, scenario.bytes())
				for m := range scenario.Cells {
					sum.add(scenario.Cells[m].TruthKey)
					digests[i] = digests[i]*31 + binary.LittleEndian.Uint64(scenario.Cells[m].Key[:])
				}
				doubts.add(i, scenario, last)
				if prepared != nil && scenario.bytes() <= maxPreparedBytes/int64(n) {
					prepared[i] = scenario
				}
			}
			mu.Lock()
			s.bytes = max(s.bytes, most)
			s.key.add(sum)
			for key, d := range doubts {
				s.doubts.keep(key, d)
			}
			mu.Unlock()
		})
	}
	group.Wait()
	if s.prepared = prepared; fault == nil {
		s.findIdle(digests)
	}
	return fault
}

// tallyBytes is about what a worker needs to tally one target.
const tallyBytes = 10 << 10

func (s *Scenario) bytes() int64 {
	total := s.Source.Bytes
	for i := range s.Cells {
		total += s.Cells[i].Procedure.Bytes + tallyBytes*int64(len(s.Cells[i].Procedure.Targets))
	}
	return total
}

func (s *Scenario) outline() *Outline {
	o := &Outline{Targets: make([][]TargetOutline, len(s.Cells))}
	for _, fact := range slices.Concat(s.Source.Fixed, s.Source.Observed) {
		o.Facts = append(o.Facts, sim.Fact{Measure: fact.Measure, Target: fact.Target})
	}
	for m := range s.Cells {
		o.Targets[m] = s.Cells[m].outline()
		o.TruthVaries = o.TruthVaries || s.Cells[m].varying != nil
	}
	for _, f := range s.Formulas {
		o.Formulas = append(o.Formulas, f.FormulaOutline)
	}
	return o
}

func (c *Cell) outline() []TargetOutline {
	var targets []TargetOutline
	for i, target := range c.Procedure.Targets {
		o, truth := OutlineOf(target), c.Truth(target.Name, i)
		o.Truth, o.NonZero = !math.IsNaN(truth) || c.TruthVaries(target.Name, i), math.Abs(truth) > 0
		targets = append(targets, o)
	}
	return targets
}

// OutlineOf returns the outline of a target that has no true value.
func OutlineOf(target sim.Target) TargetOutline {
	o := TargetOutline{Name: target.Name, Yields: target.Yields, Time: target.Time, Timed: target.Timed, Note: target.Note}
	if o.Yields&sim.Statistic != 0 && target.Law != nil {
		o.Yields |= sim.P
	}
	if o.Yields&sim.SE != 0 {
		o.Yields |= sim.Interval
	}
	return o
}

func (o *Outline) equal(other *Outline) bool {
	return other != nil && o.TruthVaries == other.TruthVaries && slices.Equal(o.Formulas, other.Formulas) &&
		slices.Equal(o.Facts, other.Facts) && slices.EqualFunc(o.Targets, other.Targets, slices.Equal)
}
