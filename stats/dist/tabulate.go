package dist

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	// The table is swept from the earliest time to the latest, in octaves, which
	// are cut in eight between fineStart and fineEnd.
	earliest, fineStart, fineEnd, latest = 0x1p-800, 0x1p-40, 0x1p60, 0x1p1000

	relativeError = 1e-11 // of one panel, against the cumulative hazard at its end
	absoluteError = 1e-14 // of one panel
	invisible     = 1e-18 // a cumulative hazard that needs no panel
	exhausted     = 25    // a cumulative hazard that about 1e-11 of lifetimes exceed
	highest       = 1e9   // the cumulative hazard at which the table ends

	// A rate that needs more than manyPanels is followed only as far and as
	// closely as the survival function shows.
	manyPanels, maxPanels = 10_000, 100_000
)

// NewHazard tabulates the law with the hazard rate(t), t > 0, in any unit of
// time. The error of its cumulative hazard H is below 1e-9·H + 1e-12.
//
// The rate may jump, grow without bound at 0 or where the support ends, and
// have a finite integral, in which case the lifetime may be +Inf. A peak
// narrower than t/40 can be missed unless one of the hints lies on it. It is an
// error if the rate is negative or not a number at a time that can be reached.
func NewHazard(rate func(t float64) float64, hints ...float64) (*Hazard, error) {
	return (&tabulator{rate: rate}).build(hints)
}

func (b *tabulator) build(hints []float64) (*Hazard, error) {
	rate, start := b.rate, earliest
	for start < latest && !(usable(rate(start), start) && usable(rate(2*start), start)) {
		start *= 2
	}
	if start >= latest {
		return nil, b.fault(1)
	}
	if err := b.begin(start); err != nil {
		return nil, err
	}
	if err := b.sweep(start, slices.Sorted(slices.Values(hints))); err != nil {
		return nil, err
	}
	if len(b.panels) > 0 {
		p := b.panels[0]
		b.headPower = max(p.start*rate(p.start)/max(p.before, earliest), 1e-6)
	}
	b.fillGuide()
	// A formula may break down through rounding long before anything happens, as
	// t/(1 − exp(−t)) does, but no later.
	if start > earliest && start > 1e-8*min(b.TimeAt(min(b.total/2, 1)), 1/fineStart) || start > fineStart && b.total == 0 {
		return nil, b.fault(start / 4)
	}
	return &b.Hazard, nil
}

// usable reports whether a rate near time t is finite and, but for rounding,
// not negative.
func usable(rate, t float64) bool {
	return !math.IsInf(rate, 0) && (rate >= 0 || t > fineStart && rate*t > -absoluteError)
}

type tabulator struct {
	Hazard
	rate  func(float64) float64
	jumps Jumps   // nil if they must be found by looking
	total float64 // the cumulative hazard so far
	tried int     // panels fitted, kept or not
	done  bool
}

func (b *tabulator) fault(t float64) error {
	r := b.rate(t)
	if r < 0 {
		return fmt.Errorf("the rate is negative at t = %.4g; write max(0, ...) if it should be 0 there", t)
	}
	return fmt.Errorf("the rate is %v at t = %.4g, but must be a finite number; if that time is beyond interest, write t < T ? ... : 0", r, t)
}

// begin integrates from 0 to start, taking the rate for a power of t.
func (b *tabulator) begin(start float64) error {
	here, next := start*b.rate(start), 2*start*b.rate(2*start)
	if here < absoluteError {
		return nil
	}
	exponent := math.Log2(next / here)
	switch {
	case exponent > 1e-6:
		b.total = here / exponent
		return nil
	case start > fineStart:
		return b.fault(start / 4)
	}
	return errors.New("the rate's integral from 0 is infinite; near 0 it must grow more slowly than 1/t")
}

func (b *tabulator) sweep(t float64, hints []float64) error {
	for t < latest && !b.done {
		next := 2 * t
		if fineStart <= t && t < fineEnd {
			next = t * 1.09
		}
		for len(hints) > 0 && !(hints[0] > t) {
			hints = hints[1:]
		}
		if len(hints) > 0 {
			next = min(next, hints[0])
		}
		if err := b.coverJumps(t, next); err != nil {
			return err
		}
		t = next
	}
	return nil
}

// cover adds panels from start to end, halving until each is accurate.
func (b *tabulator) cover(start, end float64) error {
	if b.done {
		return nil
	}
	if b.tried++; b.tried > 2*maxPanels {
		return errTooFast(start)
	}
	width, inset := end-start, b.inset(start, end)
	tiny := width <= 1e-15*end
	var rates [degree + 1]float64
	for j := range rates {
		t := end - width*(1+cosines[1][j])/2
		if inset > 0 {
			t = min(max(t, start+inset), end-inset)
		}
		if rates[j] = b.rate(t); !usable(rates[j], t) {
			if tiny {
				return b.obstacle(start, t, end)
			}
			return b.halve(start, end)
		}
		rates[j] = max(rates[j], 0)
	}
	p := panel{start: start, end: end, before: b.total}
	misfit := p.fit(&rates)
	rise, _ := p.rise(1)
	// The last term is what the rounding of t does to a steep rate.
	allowed := absoluteError + relativeError*(b.total+rise) + (1e-15*end+inset)*(slices.Max(rates[:])-slices.Min(rates[:]))
	if len(b.panels) > manyPanels {
		allowed += absoluteError * math.Exp(b.total)
	}
	if !tiny && !(misfit <= allowed && rise < 2*highest) {
		return b.halve(start, end)
	}
	b.add(p, rise)
	return nil
}

func (b *tabulator) halve(start, end float64) error {
	middle := start + (end-start)/2
	if err := b.cover(start, middle); err != nil {
		return err
	}
	return b.cover(middle, end)
}

func (b *tabulator) add(p panel, rise float64) {
	p.after = p.before + max(rise, 0)
	b.total = p.after
	if p.after > p.before && p.after > invisible {
		b.panels = append(b.panels, p)
	}
	if b.total > highest || b.total > exhausted && len(b.panels) > manyPanels {
		b.finish()
	}
}

// finish ends the table, and lets its last rate go on for ever.
func (b *tabulator) finish() {
	last := b.panels[len(b.panels)-1]
	b.tailRate, b.done = (last.after-last.before)/(last.end-last.start), true
	if b.jumps != nil && len(b.panels) > manyPanels { // the last panel may be a pulse, or the lull between two
		earlier := b.panels[len(b.panels)/2]
		b.tailRate = (last.after - earlier.after) / (last.end - earlier.end)
	}
}

// obstacle decides what to make of a rate that is usable up to start, but not
// at t, a few floats later.
func (b *tabulator) obstacle(start, t, end float64) error {
	beyond := end * (1 + 1e-15)
	switch r := b.rate(beyond); {
	case usable(r, beyond) && r*(beyond-start) < 1e-6:
		// A single point, such as 0/0 or an integrable pole.
	case b.total > exhausted:
		b.finish()
	case math.IsNaN(b.rate(t)) && b.total > 0 && b.total-b.Exposure(start/2) < absoluteError:
		// The formula overflows long after the rate has died away.
		b.done = true
	default:
		return b.fault(t)
	}
	return nil
}

// cosines[k][j] is cos(πkj/degree).
var cosines = func() (c [degree + 1][degree + 1]float64) {
	for k := range c {
		for j := range c[k] {
			c[k][j] = math.Cos(math.Pi * float64(k*j) / degree)
		}
	}
	return c
}()

// fit integrates the polynomial through the rates at the panel's Chebyshev
// points, which include both ends so that no jump is missed. It returns an
// estimate of the error.
func (p *panel) fit(rates *[degree + 1]float64) (misfit float64) {
	// basis is the Chebyshev polynomial T_k(1 − 2s) in powers of s; T_−1 is T_1.
	basis, previous := [degree + 1]float64{1}, [degree + 1]float64{1, -2}
	for k := range cosines {
		c := -(rates[0] + rates[degree]*cosines[k][degree]) / 2
		for j, r := range rates {
			c += r * cosines[k][j]
		}
		if c *= (p.end - p.start) / degree; 0 < k && k < degree {
			c *= 2
		}
		if k >= degree-1 {
			misfit += math.Abs(c)
		}
		lower := 0.0
		for i, b := range basis {
			p.coefficients[i] += c * b / float64(i+1)
			basis[i], previous[i], lower = 2*b-4*lower-previous[i], b, b
		}
	}
	return misfit
}
