package measures

import (
	"simstudy/internal/num/exact"
	"simstudy/internal/num/sketch"
	"simstudy/internal/num/wire"
	"simstudy/sim"
)

// This file has the stored forms of tallies and pairs, which docs/store.md describes.

// format is the one that is written. A payload starts with its negative, except
// in format 1, where it starts with a count.
const format = 2

// open returns a reader of what follows the format of a payload, and whether that is format 1.
func open(b []byte) (r *wire.Reader, first bool) {
	r = wire.NewReader(b)
	mark := r.Int()
	if mark >= 0 {
		return wire.NewReader(b), true
	}
	r.Require(mark == -format)
	return r, false
}

// The flags that say which optional parts a stored target has.
const (
	hasPaired = 1 << iota
	hasUncentred
)

// AppendBinary appends the stored form of the tally.
func (t *Tally) AppendBinary(b []byte) ([]byte, error) {
	b = t.notes.append(wire.Int(b, -format, t.replicates, t.failed, t.lost, one(t.earlier)))
	b = t.targets.append(b, (*targetTally).append)
	return t.extras.append(b, func(e *extraTally, b []byte) []byte { return e.values.Append(b) }), nil
}

func (t *targetTally) append(b []byte) []byte {
	b = wire.Int(wire.Float(b, t.truth), int64(t.yields), t.tested, t.covered)
	b = t.estimates.Append(wire.Int(b, t.rejected...))
	b = t.widths.Append(t.variances.Append(t.squaredErrors.Append(b)))
	b = t.uppers.Append(t.lowers.Append(b))
	b = wire.Int(b, t.returned, hasPaired*one(t.paired != nil)|hasUncentred*one(t.uncentred != nil))
	if t.paired != nil {
		b = t.paired.Append(b)
	}
	if t.uncentred != nil {
		b = t.uncentred.Append(b)
	}
	return b
}

// UnmarshalBinary fills a new tally from the stored form of one with the same
// rule, in this format or an earlier one. Nothing may be added to it afterwards
// but by Merge.
func (t *Tally) UnmarshalBinary(b []byte) error {
	r, first := open(b)
	if t.replicates, t.failed = r.Count(), r.Count(); !first {
		t.lost, t.earlier = r.Count(), r.Count() != 0
	}
	t.notes.read(r)
	t.targets.read(r, func(target *targetTally, r *wire.Reader) { target.read(r, len(t.rule.alpha), first) })
	if first {
		t.inferReturns()
	} else {
		t.extras.read(r, func(e *extraTally, r *wire.Reader) { e.values.Read(r) })
	}
	return r.Close()
}

func (t *targetTally) read(r *wire.Reader, levels int, first bool) {
	t.truth, t.yields, t.tested, t.covered = r.Float(), sim.Fields(r.Count()), r.Count(), r.Count()
	if t.rejected = readCounts(r, levels); first {
		t.estimates.ReadPartial(r)
	} else {
		t.estimates.Read(r)
	}
	t.squaredErrors.Read(r)
	t.variances.Read(r)
	t.widths.Read(r)
	for _, s := range [...]*sketch.Sketch{&t.lowers, &t.uppers} {
		s.Limit = boundBins
		s.Read(r)
	}
	if first {
		return
	}
	t.returned = r.Count()
	parts := r.Count()
	if parts&hasPaired != 0 {
		t.paired = new(exact.Mixed)
		t.paired.Read(r)
	}
	if parts&hasUncentred != 0 {
		t.uncentred = new(exact.Moments)
		t.uncentred.Read(r)
	}
}

// inferReturns supplies the counts that format 1 lacks. It takes every failure to
// be of the whole method, so that no target is wrongly said to be rare.
func (t *Tally) inferReturns() {
	t.lost, t.earlier = t.failed, true
	for _, e := range t.targets.entries {
		target := &e.value
		target.returned = max(target.tested, target.estimates.N, target.variances.N, target.widths.N)
	}
}

// AppendBinary appends the stored form of the comparison.
func (p *Pair) AppendBinary(b []byte) ([]byte, error) {
	return p.targets.append(wire.Int(b, -format), func(t *targetPair, b []byte) []byte {
		b = wire.Int(wire.Int(wire.Int(b, t.tested, t.intervals), t.onlyMine...), t.onlyTheirs...)
		return t.errorGaps.Append(t.joint().Append(b))
	}), nil
}

// UnmarshalBinary fills a new comparison from its stored form, in this format or an earlier one.
func (p *Pair) UnmarshalBinary(b []byte) error {
	r, first := open(b)
	p.targets.read(r, func(t *targetPair, r *wire.Reader) {
		t.tested, t.intervals = r.Count(), r.Count()
		t.onlyMine, t.onlyTheirs = readCounts(r, len(p.rule.alpha)+1), readCounts(r, len(p.rule.alpha)+1)
		if first {
			t.estimates.ReadPartial(r)
		} else {
			t.estimates.Read(r)
		}
		t.errorGaps.Read(r)
	})
	return r.Close()
}
