// Package coefs reports on a regression: its coefficients, their linear
// combinations, and joint tests. Every method with a model formula uses it.
package coefs

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/methods/internal/design"
	"simstudy/stats/hypothesis"
)

// Params declares the parameters that [New] reads.
func Params() []sim.Param {
	return []sim.Param{
		{
			Name: "targets", Type: sim.ListOf(sim.Text()), Optional: true,
			Help: "the coefficients to report, by R's names; by default all but the intercept",
		},
		{
			Name: "contrasts", Type: sim.MapOf(sim.Model(sim.ModelContrast)), Optional: true,
			Help: `further targets that are linear in the coefficients, as in { gap = "x1 - x2" }`,
		},
		{
			Name: "joint", Type: sim.MapOf(sim.ListOf(sim.Model(sim.ModelContrast))), Optional: true,
			Help: `tests that several coefficients or combinations are all 0, as in { both = ["x1", "x2"] }`,
		},
	}
}

// Spec says what to report. It does not change.
type Spec struct {
	// Targets is empty if they depend on the data.
	Targets []sim.Target

	args        sim.Value
	alternative hypothesis.Alternative
	confidence  float64
}

// target is a coefficient, a contrast or a joint test: that rows·β equals values.
type target struct {
	name   string
	joint  bool
	rows   [][]float64
	values []float64
	// err says why the target cannot be found among the columns, and key where it is written.
	err error
	key []string
}

// New reads the parameters.
func New(args sim.Value, plan *design.Plan, alternative hypothesis.Alternative, setting sim.Setting) (*Spec, error) {
	s := &Spec{args: args, alternative: alternative, confidence: setting.Confidence}
	targets := s.find(plan.Names)
	seen := map[string]bool{}
	for _, t := range targets {
		if seen[t.name] {
			t.err = fmt.Errorf("two targets are called %q", t.name)
		} else if _, unknown := errors.AsType[unknownError](t.err); unknown && plan.Names == nil {
			t.err = nil // the data may yet have that column
		}
		if err := t.err; err != nil {
			for _, key := range slices.Backward(t.key) {
				err = sim.At(key, err)
			}
			return nil, err
		}
		seen[t.name] = true
		declared := sim.Target{Name: t.name, Yields: sim.Test | sim.Estimator}
		if t.joint {
			declared.Yields = sim.Test
		}
		s.Targets = append(s.Targets, declared)
	}
	switch {
	case plan.Names == nil && !args.Has("targets"):
		s.Targets = nil
	case len(targets) == 0:
		return nil, sim.At("formula", errors.New("the model has no coefficients"))
	}
	return s, nil
}

// find returns the targets among columns with these names.
func (s *Spec) find(names []string) (targets []target) {
	coefficient := func(name string, at int, err error, key string) {
		row := make([]float64, len(names))
		if err == nil {
			row[at] = 1
		}
		targets = append(targets, target{name: name, rows: [][]float64{row}, values: []float64{0}, err: err, key: []string{key}})
	}
	for _, listed := range s.args.Get("targets").List() {
		at, err := position(listed.Text(), names)
		coefficient(listed.Text(), at, err, "targets")
	}
	for at, name := range names {
		if !s.args.Has("targets") && (name != design.Intercept || len(names) == 1) {
			coefficient(name, at, nil, "formula")
		}
	}
	contrasts, joint := s.args.Get("contrasts"), s.args.Get("joint")
	for i, name := range contrasts.Keys() {
		t := target{name: name, key: []string{"contrasts", name}}
		t.add(contrasts.List()[i].Text(), names)
		targets = append(targets, t)
	}
	for i, name := range joint.Keys() {
		t := target{name: name, joint: true, key: []string{"joint", name}}
		for _, member := range joint.List()[i].List() {
			text := member.Text()
			if at := slices.Index(contrasts.Keys(), member.String()); at >= 0 && !slices.Contains(names, member.String()) {
				text = contrasts.List()[at].Text()
			}
			t.add(text, names)
		}
		targets = append(targets, t)
	}
	return targets
}

func (t *target) add(text string, names []string) {
	row, value, err := combination(text, names)
	if err == nil && slices.ContainsFunc(t.rows, func(old []float64) bool { return slices.Equal(old, row) }) {
		err = fmt.Errorf("%.60q is listed twice", text)
	}
	if t.rows, t.values = append(t.rows, row), append(t.values, value); t.err == nil {
		t.err = err
	}
}

// unknownError says that a model lacks a coefficient.
type unknownError string

func (e unknownError) Error() string { return string(e) }

func errUnknown(name string, names []string) error {
	hint := english.Hint(name, names)
	parts := slices.DeleteFunc(slices.Clone(names), func(n string) bool { return !strings.HasPrefix(n, name) })
	if len(parts) > 0 {
		hint = english.Hint("", parts)
	}
	return unknownError(fmt.Sprintf("the model has no coefficient %q%s", name, hint))
}

// position finds a coefficient by its name, in which spaces and backquotes may differ.
func position(name string, names []string) (int, error) {
	at := slices.Index(names, name)
	if at < 0 {
		bare := strings.NewReplacer(" ", "", "`", "").Replace
		at = slices.IndexFunc(names, func(other string) bool { return bare(other) == bare(name) })
	}
	switch {
	case at < 0:
		return 0, errUnknown(name, names)
	case slices.Contains(names[at+1:], names[at]):
		return 0, fmt.Errorf("two coefficients are called %q; rename a column or a level", name)
	}
	return at, nil
}
