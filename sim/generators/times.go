package generators

import (
	"errors"
	"math"

	"simstudy/internal/num/tidy"
	"simstudy/sim"
	"simstudy/sim/generators/internal/censoring"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// chunk is the number of subjects drawn at a time, so that scratch space stays
// in the cache. It fixes the order of the draws, and so must never change.
const chunk = 512

// timeColumns draws the times of one population.
type timeColumns struct {
	causes      []*column
	left, right *column // nil if there is no such censoring
	discrete    bool    // whether a window of observation may open at an atom
	race        *race   // if not nil, it replaces the columns
}

// race is an exponential lifetime under exponential censoring. The earlier of
// the two is exponential and independent of which it is, so one exponential
// draw and one random word do for a subject.
type race struct {
	mean      float64 // of the earlier time
	threshold uint64  // a word below it makes an event
}

func newRace(p censoring.Population) *race {
	if len(p.Causes) > 1 || p.Left != nil || p.Right == nil || p.Right.Varies() || p.Causes[0].Varies() {
		return nil
	}
	// A law that is not exponential leaves the rate 0.
	lifetime, _ := p.Causes[0].Distribution().(dist.Exponential)
	limit, _ := p.Right.Distribution().(dist.Exponential)
	total := lifetime.Rate + limit.Rate
	if share := lifetime.Rate / total; 0 < share && share < 1 {
		return &race{mean: 1 / total, threshold: uint64(share * 0x1p64)}
	}
	return nil
}

// timeDrawer is one worker's state.
type timeDrawer struct {
	followUp     int64 // as a tick
	entry, other [chunk]float64
	cause        [chunk]uint8
	words        [chunk]uint64
	tally        tally
}

// tally describes the subjects drawn so far.
type tally struct {
	censored, leftCensored int
	latest                 int64 // as a tick
}

var errEndless = errors.New("a time is too large for floating point; add follow_up")

func (m *timeModel) newDraw() func(*sim.Worker) (sim.Draw, error) {
	shared := make([]timeColumns, len(m.populations))
	for i, p := range m.design.Populations {
		shared[i] = timeColumns{left: m.newColumn(p.Left), right: m.newColumn(p.Right), race: newRace(p)}
		shared[i].discrete = p.Left != nil && (p.Left.Varies() || !dist.IsContinuous(p.Left.Distribution()))
		for _, cause := range p.Causes {
			shared[i].causes = append(shared[i].causes, m.newColumn(cause))
		}
	}
	newStart, covariates, n := m.newStart(), len(m.shape.Covariates), float64(m.shape.N)
	return func(*sim.Worker) (sim.Draw, error) {
		start, w := newStart(), &timeDrawer{followUp: tick(m.design.FollowUp)}
		own := make([]timeColumns, len(shared))
		for i, c := range shared {
			own[i] = timeColumns{forWorker(c.causes, covariates), c.left.forWorker(covariates), c.right.forWorker(covariates),
				c.discrete, c.race}
		}
		return func(s *random.Stream, d *sim.Dataset) error {
			err := start(s, d)
			w.tally = tally{}
			for i := range own {
				for row, end := m.populations[i].start, m.populations[i].end; row < end && err == nil; row += chunk {
					err = w.draw(s, &own[i], d, row, min(row+chunk, end))
				}
			}
			d.Facts = append(d.Facts[:0], float64(w.tally.censored)/n)
			if d.Kind == sim.DoublyCensored {
				d.Facts = append(d.Facts, float64(w.tally.leftCensored)/n)
			}
			if err == nil && w.tally.latest >= tick(math.MaxFloat64) && m.analysis == (sim.Analysis{}) {
				return errEndless
			}
			return err
		}, nil
	}
}

// draw fills the rows from start to end.
func (w *timeDrawer) draw(s *random.Stream, c *timeColumns, d *sim.Dataset, start, end int) error {
	times, status, other := d.Time[start:end], d.Status[start:end], w.other[:end-start]
	if c.race != nil {
		w.drawRace(s, *c.race, times, status)
		return nil
	}
	scale, err := w.drawCauses(s, c.causes, times, d.Covariates, start)
	if err != nil {
		return err
	}
	otherScale := 1.0
	if c.right == nil {
		for i := range other {
			other[i] = math.Inf(1)
		}
	} else {
		otherScale = c.right.scale
		if err := c.right.drawUnscaled(s, other, d.Covariates, start); err != nil {
			return err
		}
	}
	if c.left != nil {
		entry := w.entry[:len(times)]
		err := c.left.draw(s, entry, d.Covariates, start)
		w.censorBothSides(times, status, entry, other, scale, otherScale, c.discrete)
		return err
	}
	w.censorRight(times, status, other, scale, otherScale)
	if len(c.causes) > 1 {
		for i, cause := range w.cause[:len(status)] {
			status[i] *= cause
		}
	}
	return nil
}

// drawCauses fills times with the earliest of the causes, short of the factor
// that it returns. If there are several, w.cause says which came first.
func (w *timeDrawer) drawCauses(s *random.Stream, causes []*column, times []float64, covariates []sim.Column, start int) (float64, error) {
	if len(causes) == 1 {
		return causes[0].scale, causes[0].drawUnscaled(s, times, covariates, start)
	}
	other, winners := w.other[:len(times)], w.cause[:len(times)]
	for i := range times {
		times[i], winners[i] = math.Inf(1), 1
	}
	for j, cause := range causes {
		if err := cause.draw(s, other, covariates, start); err != nil {
			return 0, err
		}
		for i, x := range other {
			next, earliest := tick(x), tick(times[i])
			times[i], winners[i] = untick(min(next, earliest)), max(winners[i], bit(next < earliest)*uint8(j+1))
		}
	}
	return 1, nil
}

// tick maps times to integers in the same order, and negative ones to 0.
// Integers are compared without a branch, which would be mispredicted for every
// other subject.
func tick(t float64) int64 { return max(int64(math.Float64bits(t)), 0) }

func untick(t int64) float64 { return math.Float64frombits(uint64(t)) }

func bit(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}

// censorRight turns lifetimes into observations. A tie is an event.
func (w *timeDrawer) censorRight(times []float64, status []uint8, limits []float64, scale, limitScale float64) {
	status, limits = status[:len(times)], limits[:len(times)]
	followUp, latest, events := w.followUp, w.tally.latest, 0
	for i := range times {
		x, limit := tick(times[i]*scale), min(tick(limits[i]*limitScale), followUp)
		seen, event := min(x, limit), bit(x <= limit)
		times[i], status[i] = untick(seen), event
		latest, events = max(latest, seen), events+int(event)
	}
	w.tally.latest = latest
	w.tally.censored += len(times) - events
}

func (w *timeDrawer) drawRace(s *random.Stream, r race, times []float64, status []uint8) {
	status, words := status[:len(times)], w.words[:len(times)]
	s.Exponentials(times)
	s.Uint64s(words)
	events := 0
	for i, word := range words {
		event := bit(word < r.threshold)
		times[i], status[i], events = times[i]*r.mean, event, events+int(event)
	}
	// No exponential draw comes near 1000, so a late follow-up needs no second pass.
	if tick(1000*r.mean) >= w.followUp {
		events = 0
		for i, t := range times {
			seen := min(tick(t), w.followUp)
			times[i], status[i] = untick(seen), status[i]&bit(tick(t) <= w.followUp)
			w.tally.latest, events = max(w.tally.latest, seen), events+int(status[i])
		}
	}
	w.tally.censored += len(times) - events
}

// censorBothSides observes each lifetime X through the window (Z, Y] that opens
// at its entry and has its length: the status is 2 if X ≤ Z and 0 if X > Y, as
// in Ren (1995).
func (w *timeDrawer) censorBothSides(times []float64, status []uint8, entries, lengths []float64, scale, lengthScale float64,
	discrete bool,
) {
	for i := range times {
		x, z := tick(times[i]*scale), min(tick(entries[i]), w.followUp)
		end := untick(z) + untick(tick(lengths[i]*lengthScale))
		if discrete { // 0.1 + 0.7 must tie with 0.8
			end = tidy.Number(end)
		}
		y := min(tick(end), w.followUp)
		seen := max(min(x, y), z)
		times[i], status[i] = untick(seen), bit(x <= y)+bit(x <= z)
		w.tally.latest = max(w.tally.latest, seen)
		w.tally.censored += int(bit(x > y))
		w.tally.leftCensored += int(bit(x <= z))
	}
}
