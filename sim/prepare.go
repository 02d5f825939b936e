package sim

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Prepare prepares the method that args describes, for data of the setting's
// shape. Args is a checked table that names the method under "use", such as the
// value of an [Inner] parameter.
//
// Unlike the method's own Prepare, it takes care of the [CommonParams], of missing
// values and of sizes that vary. To apply a method to subsets of the data, set Shape.Varies and use
// [Dataset.Select]. Give an inner method a [Worker.Scope] of its own, so that it
// does not overwrite the values that others share.
func (s Setting) Prepare(args Value) (*Procedure, error) {
	m, err := s.Registry.Method(args.Get("use").Text())
	if err != nil {
		return nil, err
	}
	own, common := m.split(args)
	err = m.accepts(s.Shape.Kind)
	// Lifetimes that have a column y serve as samples too, and the reverse.
	recast := err != nil && s.Shape.Kind != Multinomial && s.Shape.Kind != Unknown && m.kindFor(s.Shape, s.Shape.Kind, false) != Unknown
	switch {
	case len(common.Keys()) > 0 || recast:
		return s.prepareReshaped(m, own, common)
	case err != nil:
		return nil, err
	}
	return s.prepareOwn(m, args)
}

// prepareOwn prepares a method for data of a kind that it accepts, with its own arguments alone.
func (s Setting) prepareOwn(m *Method, args Value) (*Procedure, error) {
	given := s.Shape
	for _, traits := range given.traits {
		s.Shape.Varies = s.Shape.Varies || traits.Missing // until it is known which columns the method reads
	}
	if s.Shape.Varies {
		s.Shape.Sizes = nil
	}
	p, err := m.prepare(args, s)
	if err != nil || !s.Shape.Varies {
		return p, err
	}
	incomplete := p.incomplete(given)
	if !p.AnySize && (given.Varies || len(incomplete) > 0) {
		p = p.resized(func(n int) (*Procedure, error) {
			sized := s
			sized.Shape.N, sized.Shape.Varies = n, false
			return m.prepare(args, sized)
		})
	}
	if len(incomplete) > 0 {
		p = p.onCompleteRows(incomplete, s)
	}
	return p, nil
}

func (m *Method) accepts(kind Kind) error {
	if m.Accepts == nil || slices.Contains(m.Accepts, kind) {
		return nil
	}
	names := make([]string, len(m.Accepts))
	for i, accepted := range m.Accepts {
		names[i] = accepted.String()
	}
	return &FatalError{fmt.Errorf("%s needs %s, but the data are %s", m.Name, strings.Join(names, " or "), kind)}
}

// prepare calls the method's Prepare and checks what it returns.
func (m *Method) prepare(args Value, s Setting) (p *Procedure, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			p, err = nil, fmt.Errorf("preparing it panicked: %v", cause)
		}
	}()
	switch p, err = m.Prepare(args, s); {
	case err != nil:
		return nil, err
	case p == nil:
		return nil, errors.New("its Prepare function returned nothing")
	case p.NewApply == nil && p.NewBatch == nil:
		return nil, errors.New("the method has no NewApply function")
	}
	seen := make(map[string]bool, len(p.Targets))
	for _, target := range p.Targets {
		if seen[target.Name] {
			return nil, fmt.Errorf("the target %q is listed twice", target.Name)
		}
		seen[target.Name] = true
	}
	return p, nil
}
