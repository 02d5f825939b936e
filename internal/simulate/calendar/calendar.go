// Package calendar shows censored lifetimes as they stood on a date. A subject
// who was enrolled on the date e and is seen for the time t leaves on the date e + t.
package calendar

import (
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/stats/survival"
)

// Column is the name of the column that holds the dates of entry.
const Column = "enrolled"

// Date is a point of the calendar. That of an event is held as the subject's entry
// and time, so that others who entered with it are seen for exactly as long.
type Date struct{ entry, wait float64 }

// On returns a date that is given as a number.
func On(date float64) Date { return Date{wait: date} }

// Value returns the date as a number.
func (d Date) Value() float64 { return d.entry + d.wait }

// slack is how far rounding can part two sums that both stand for the date.
func (d Date) slack() float64 {
	return 0x1p-50 * min(math.Abs(d.entry)+math.Abs(d.wait), math.MaxFloat64)
}

// NotAfter reports whether d is other, but for rounding, or before it.
func (d Date) NotAfter(other Date) bool { return d.Value() <= other.Value()+other.slack() }

// Trial is a data set of lifetimes with dates of entry. It keeps its memory from
// one data set to the next, and must not be copied once it is in use.
type Trial struct {
	data     *sim.Dataset
	column   int
	enrolled []float64

	listed bool      // whether events and dates are those of data
	events []int32   // the rows that have one
	dates  []float64 // of those events
	ones   []uint8
	byDate survival.Sample
	rows   []int32
}

// Set replaces the data, whose covariate in that place holds the dates of entry.
// No date, time or status may be missing.
func (t *Trial) Set(d *sim.Dataset, column int) {
	t.data, t.column, t.enrolled, t.listed = d, column, d.Covariates[column].Values, false
}

// Events returns the number of events, of any cause.
func (t *Trial) Events() int {
	if t.listed {
		return len(t.events)
	}
	d, k := t.data, 0
	events, dates := scratch.Resize(t.events, len(d.Time)), scratch.Resize(t.dates, len(d.Time))
	for i, status := range d.Status {
		events[k], dates[k] = int32(i), t.enrolled[i]+d.Time[i]
		k += one(status != 0)
	}
	for len(t.ones) < k {
		t.ones = append(t.ones, 1)
	}
	t.events, t.dates, t.listed = events[:k], dates[:k], true
	t.byDate.Set(t.dates, t.ones[:k], nil, 0)
	return k
}

// Event returns the date of event k, counting from 1 up to [Trial.Events].
func (t *Trial) Event(k int) Date {
	t.Events()
	row := t.events[t.byDate.Order()[k-1]]
	return Date{t.enrolled[row], t.data.Time[row]}
}

// End returns the last date on which anyone is seen. There must be a subject.
func (t *Trial) End() Date {
	last, date := 0, math.Inf(-1)
	for i, time := range t.data.Time {
		if leaves := t.enrolled[i] + time; leaves > date {
			last, date = i, leaves
		}
	}
	return Date{t.enrolled[last], t.data.Time[last]}
}

// Cut makes dst the data as they stood on a date, and returns their number of events.
// Those not yet enrolled are left out, and those still at risk are censored. All
// events on the date itself count.
func (t *Trial) Cut(dst *sim.Dataset, date Date) (events int) {
	slack := date.slack()
	last := date.Value() + slack
	rows, k := scratch.Resize(t.rows, len(t.enrolled)), 0
	for i, entry := range t.enrolled {
		rows[k] = int32(i)
		k += one(entry <= last)
	}
	t.rows = rows
	dst.Select(t.data, rows[:k])
	enrolled := dst.Covariates[t.column].Values
	times, status := dst.Time[:len(enrolled)], dst.Status[:len(enrolled)]
	for i, entry := range enrolled {
		// A branch on who has left would be mispredicted for every other subject.
		left := one(entry+times[i] <= last)
		options := [2]float64{(date.entry - entry) + date.wait, times[i]}
		if seen := options[0]; isNearDecimal(seen, slack) || seen < 0 {
			options[0] = decimal(seen, date)
		}
		times[i], status[i] = options[left], status[i]*uint8(left)
		events += one(status[i] != 0)
	}
	return events
}

// decimals is the scale on which dates that were written as decimals are whole.
const decimals = 1e6

func isNearDecimal(x, slack float64) bool {
	const rounder = 0x1.8p52 // adding it leaves no bits for a fraction
	scaled := float64(x * decimals)
	miss := (scaled + rounder) - rounder - scaled
	return miss*miss <= (slack*decimals)*(slack*decimals) && slack < 1e-3/decimals
}

// decimal undoes the rounding in a difference of dates. In floating point 0.3 − 0.1
// is below 0.2, which would take the subject out of the risk set at that time.
func decimal(x float64, date Date) float64 {
	if x == date.wait && x >= 0 {
		return x
	}
	return max(math.RoundToEven(x*decimals)/decimals, 0)
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
