package dist

import (
	"fmt"
	"math"
	"slices"
	"sort"
)

// Jumps returns, in order, the times between two others at which a rate jumps or peaks.
// It may leave out what changes the rate's integral by less than allowed. It reports
// false if there are too many.
type Jumps func(from, to, allowed float64) ([]float64, bool)

// NewHazardWithJumps is [NewHazard] for a rate with pulses too narrow to be found by
// looking, such as one that is high for a week of every year. The two tables are the
// same for as long as that of NewHazard is right.
func NewHazardWithJumps(rate func(t float64) float64, jumps Jumps, hints ...float64) (*Hazard, error) {
	full, err := (&tabulator{rate: rate, jumps: jumps}).build(hints)
	if err != nil {
		return nil, err
	}
	if plain, err := NewHazard(rate, hints...); err == nil {
		full.beginWith(plain)
	}
	return full, nil
}

// beginWith takes over the first panels of another table, as far as the two agree.
func (d *Hazard) beginWith(other *Hazard) {
	taken, replaced, shift := 0, 0, 0.0
	for i := range other.panels {
		p := &other.panels[i]
		h := d.Exposure(p.end)
		if !(math.Abs(h-p.after) <= 1e-9*h+1e-12) {
			break
		}
		next := sort.Search(len(d.panels), func(j int) bool { return d.panels[j].end > p.end })
		if next == len(d.panels) || d.panels[next].start >= p.end {
			taken, replaced, shift = i+1, next, p.after-h
		}
	}
	if taken == 0 {
		return
	}
	d.panels, d.headPower = slices.Concat(other.panels[:taken], d.panels[replaced:]), other.headPower
	for i := taken; i < len(d.panels); i++ {
		d.panels[i].before += shift
		d.panels[i].after += shift
	}
	d.fillGuide()
}

// coverJumps is cover, with a new panel at each jump.
func (b *tabulator) coverJumps(start, end float64) error {
	if b.jumps == nil {
		return b.cover(start, end)
	}
	times, ok := b.jumps(start, end, absoluteError+relativeError*b.total)
	if !ok {
		return errTooFast(start)
	}
	for _, t := range times {
		if t-start > sliver*t && end-t > sliver*t {
			if err := b.cover(start, t); err != nil {
				return err
			}
			start = t
		}
	}
	return b.cover(start, end)
}

// sliver is the share of a time within which rounding may put a jump on either side.
const sliver = 0x1p-46

// inset returns how far the outer points of a panel keep from its ends, at which the
// rate may belong to the other side of a jump.
func (b *tabulator) inset(start, end float64) float64 {
	if b.jumps == nil || end-start < 0x1p-30*end {
		return 0
	}
	return 2 * sliver * end
}

func errTooFast(t float64) error {
	return fmt.Errorf("the rate varies too fast to be tabulated near t = %.4g; "+
		"write t < T ? ... : 0 with a T beyond the times of interest", t)
}
