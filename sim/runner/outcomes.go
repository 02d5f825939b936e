package runner

import (
	"errors"
	"fmt"

	"simstudy/internal/num/wire"
	"simstudy/sim"
	"simstudy/sim/store"
)

// The flags of a stored result.
const (
	resultFailed = 1 << iota
	resultWarned
	resultNamed // it lists its targets, as they are not just the declared ones
	resultExtras
	resultTruths
)

const (
	// outcomeFailed takes the place of the fields of a stored outcome.
	outcomeFailed = -1
	// fieldsFailed is added to the fields if others failed.
	fieldsFailed = 1 << 8
)

// appendResult appends the stored form of a result.
func appendResult(b []byte, r *sim.Result, declared []sim.Target) []byte {
	flags := 0
	if len(r.Warnings) > 0 {
		flags |= resultWarned
	}
	if len(r.Extras) > 0 {
		flags |= resultExtras
	}
	if len(r.Truths) > 0 {
		flags |= resultTruths
	}
	if r.Err != nil {
		flags |= resultFailed
	} else if len(r.Outcomes) != len(declared) {
		flags |= resultNamed
	}
	if b = wire.Int(b, flags); flags&resultWarned != 0 {
		b = wire.Int(b, len(r.Warnings))
		for _, warning := range r.Warnings {
			b = wire.String(b, warning)
		}
	}
	if flags&resultExtras != 0 {
		b = wire.Int(b, len(r.Extras))
		for _, extra := range r.Extras {
			b = wire.Float(wire.String(wire.String(b, extra.Target), extra.Name), extra.Value)
		}
	}
	if flags&resultTruths != 0 {
		b = wire.Int(b, len(r.Truths))
		for _, truth := range r.Truths {
			b = wire.Float(b, truth)
		}
	}
	if r.Err != nil {
		return wire.String(b, r.Err.Error())
	}
	if flags&resultNamed != 0 {
		b = wire.Int(b, len(r.Outcomes))
		for i := range r.Outcomes {
			b = wire.String(b, r.Outcomes[i].Target)
		}
	}
	for i := range r.Outcomes {
		o := &r.Outcomes[i]
		if o.Err != nil {
			b = wire.String(wire.Int(b, outcomeFailed), o.Err.Error())
			continue
		}
		if o.Failed == 0 {
			b = wire.Int(b, int(o.Has))
		} else {
			b = appendFailures(wire.Int(b, int(o.Has)|fieldsFailed), o)
		}
		for j, field := range numbers(o) {
			if o.Has&numberFields[j] != 0 {
				b = wire.Float(b, *field)
			}
		}
	}
	return b
}

// appendFailures appends each set of failed fields with its reason, and then the empty set.
func appendFailures(b []byte, o *sim.Outcome) []byte {
	for fields, reason := range o.FieldFailures() {
		b = wire.String(wire.Int(b, int(fields)), reason.Error())
	}
	return wire.Int(b, 0)
}

var numberFields = [...]sim.Fields{sim.Statistic, sim.P, sim.Estimate, sim.SE, sim.Interval, sim.Interval}

func numbers(o *sim.Outcome) [len(numberFields)]*float64 {
	return [...]*float64{&o.Statistic, &o.P, &o.Estimate, &o.SE, &o.Lower, &o.Upper}
}

func readResult(in *wire.Reader, r *sim.Result, declared []sim.Target) {
	r.Reset(declared)
	flags := in.Count()
	if flags&resultWarned != 0 {
		for range in.Len() {
			r.Warn(in.Text())
		}
	}
	if flags&resultExtras != 0 {
		for range in.Len() {
			r.AddExtra(in.Text(), in.Text(), in.Float())
		}
	}
	if flags&resultTruths != 0 {
		for range in.Len() {
			r.Truths = append(r.Truths, in.Float())
		}
	}
	if flags&resultFailed != 0 {
		r.Outcomes, r.Err = r.Outcomes[:0], errors.New(in.Text())
		return
	}
	if flags&resultNamed != 0 {
		r.Outcomes = r.Outcomes[:0]
		for range in.Len() {
			r.Outcomes = append(r.Outcomes, sim.Outcome{Target: in.Text()})
		}
	}
	for i := range r.Outcomes {
		o := &r.Outcomes[i]
		has := in.Int()
		if has == outcomeFailed {
			o.Err = errors.New(in.Text())
			continue
		}
		if has&fieldsFailed != 0 {
			for fields := in.Count(); fields != 0; fields = in.Count() {
				o.FailFields(sim.Fields(fields), errors.New(in.Text()))
			}
		}
		o.Has = sim.Fields(has)
		for j, field := range numbers(o) {
			if o.Has&numberFields[j] != 0 {
				*field = in.Float()
			}
		}
	}
}

// cursor reads stored results in ascending order of replicate.
type cursor struct {
	block store.Block
	in    *wire.Reader
	next  int64
}

func (c *cursor) read(st *store.Store, block *store.Block, replicate int64, declared []sim.Target, r *sim.Result) error {
	if c.in == nil || c.block.From != block.From || c.block.To != block.To || replicate < c.next {
		payload, err := st.Read(*block)
		if err != nil {
			return err
		}
		*c = cursor{*block, wire.NewReader(payload), block.From}
	}
	for ; c.next <= replicate && c.in.Err() == nil; c.next++ {
		readResult(c.in, r, declared)
	}
	return unreadable(c.in.Err())
}

// unreadable explains a block that has the right checksum and the wrong contents.
func unreadable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the store holds a %w; run with --fresh to compute it again", err)
}
