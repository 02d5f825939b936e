package spec

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/sim"
)

func (r resolver) table(n, at *node, t sim.Type) (resolved, error) {
	switch t.Form {
	case sim.MapForm:
		return r.mapping(n, at, t.Of[0])
	case sim.TaggedForm:
		return r.tagged(n, at, t.Family)
	case sim.DataForm:
		data, _, err := r.data(n, at)
		return data, err
	case sim.MethodForm:
		return r.method(n, at)
	}
	return r.fields(n, at, t.Fields, tag{})
}

func (r resolver) mapping(n, at *node, element sim.Type) (resolved, error) {
	values, canonical := make([]sim.Value, len(n.items)), make([]string, len(n.items))
	for i, item := range n.items {
		e, err := r.resolve(item, at, element)
		if err != nil {
			return resolved{}, err
		}
		values[i], canonical[i] = e.value, strconv.Quote(n.keys[i])+"="+e.canonical
	}
	return resolved{sim.TableValue(n.keys, values), "{" + strings.Join(canonical, ",") + "}"}, nil
}

// tag is the key that says which parameters a table has, and its value.
type tag struct{ key, name string }

// readTag returns the text under a key that a table must have.
func readTag(n, at *node, key string, names func() []string) (*node, error) {
	value := n.get(key)
	if value == nil {
		if near := english.Nearest(key, n.keys); near != "" {
			return nil, n.get(near).or(at).failf("unknown key %q (did you mean %q?)", near, key).always()
		}
		return nil, at.failf("%q is missing; write %[1]s = \"NAME\", with a name from `simstudy list`%s", key, english.Hint("", names())).always()
	}
	if value.form != sim.TextForm {
		return nil, value.or(at).failf("expected text, got %s", value.describe()).always()
	}
	return value, nil
}

func (r resolver) tagged(n, at *node, family *sim.Family) (resolved, error) {
	names := make([]string, len(family.Cases))
	for i, c := range family.Cases {
		names[i] = c.Name
	}
	name, err := readTag(n, at, family.Tag, func() []string { return names })
	if err != nil {
		return resolved{}, err
	}
	i, err := r.choose(name, name.or(at), family.Noun, names)
	if err != nil {
		return resolved{}, err
	}
	return r.fields(n, at, family.Cases[i].Params, tag{family.Tag, names[i]})
}

func (r resolver) data(n, at *node) (resolved, *sim.Generator, error) {
	registry := r.study.registry
	name, err := readTag(n, at, "generator", func() (names []string) {
		for _, g := range registry.Generators() {
			names = append(names, g.Name)
		}
		return names
	})
	if err != nil {
		return resolved{}, nil, err
	}
	generator, err := registry.Generator(name.text)
	if err != nil {
		return resolved{}, nil, name.or(at).fail(err).always()
	}
	data, err := r.fields(n, at, generator.Params, tag{"generator", generator.Name})
	return data, generator, err
}

// checkKeys refuses the keys of a table that are not among the known ones.
func checkKeys(n, at *node, noun string, known []string) error {
	isKnown := func(key string) bool { return slices.Contains(known, key) }
	if len(n.keys) > longTable {
		sorted := slices.Sorted(slices.Values(known))
		isKnown = func(key string) bool { _, found := slices.BinarySearch(sorted, key); return found }
	}
	for i, key := range n.keys {
		if !isKnown(key) {
			fault := at.failf("unknown %s %q%s", noun, key, english.Hint(key, known)).always()
			if item := n.items[i]; item.written != nil {
				fault.Line = item.line
			}
			return fault
		}
	}
	return nil
}

func paramNames(params []sim.Param, more ...string) []string {
	names := make([]string, 0, len(params)+len(more))
	for _, p := range params {
		names = append(names, p.Name)
	}
	return append(names, more...)
}

// fields checks a table against its parameters. It ignores the other keys.
func (r resolver) fields(n, at *node, params []sim.Param, t tag, other ...string) (resolved, error) {
	var keys, canonical []string
	var values []sim.Value
	if t.key != "" {
		keys, values = []string{t.key}, []sim.Value{sim.TextValue(t.name)}
		canonical, other = []string{t.key + "=" + strconv.Quote(t.name)}, append(slices.Clip(other), t.key)
	}
	if err := checkKeys(n, at, "parameter", paramNames(params, other...)); err != nil {
		return resolved{}, err
	}
	for _, p := range params {
		var given, fallback resolved
		var err error
		if p.Default.Form() != sim.Unset {
			if fallback, err = r.resolve(fromValue(p.Default), at, p.Type); err != nil {
				return resolved{}, err
			}
		}
		switch item := n.get(p.Name); {
		case item != nil:
			if given, err = r.field(n, item, at, p.Type); err != nil {
				return resolved{}, err
			}
		case fallback.canonical != "":
			given = fallback
		case p.Optional:
			continue
		default:
			return resolved{}, at.failf("%q is missing: %s (%s)", p.Name, p.Help, p.Type).always()
		}
		keys, values = append(keys, p.Name), append(values, given.value)
		if given.canonical != fallback.canonical {
			canonical = append(canonical, p.Name+"="+given.canonical)
		}
	}
	slices.Sort(canonical)
	return resolved{sim.TableValue(keys, values), "{" + strings.Join(canonical, ",") + "}"}, nil
}

func (r resolver) field(table, item, at *node, t sim.Type) (resolved, error) {
	if source := table.get(t.VariablesFrom); t.VariablesFrom != "" && source != nil {
		variables, err := r.evaluate(source)
		if err != nil {
			return resolved{}, err
		}
		r = r.in(r.free(variables.keys...))
	}
	if t.NamedBy != nil {
		r = r.in(r.free(r.declared(table, t.NamedBy)...))
	}
	// The implicit names are tried last, so that a level called "group" stays text.
	value, err := r.resolve(item, at, t)
	if err == nil || t.Implicit == nil {
		return value, err
	}
	return r.in(r.free(slices.DeleteFunc(slices.Clone(t.Implicit), r.study.defined)...)).resolve(item, at, t)
}

// locate gives an error about the table n the place of the parameter that
// [sim.At] has tied it to.
func (s *scope) locate(n *node, err error) error {
	if _, placed := errors.AsType[*Error](err); placed || err == nil {
		return err
	}
	param, ok := errors.AsType[*sim.ParamError](err)
	if !ok {
		return n.fail(err)
	}
	at := n
	for i, key := range param.Path {
		inner, _ := s.evaluate(n)
		if inner == nil {
			inner = n
		}
		position, notNumber := strconv.Atoi(key)
		switch {
		case inner.get(key) != nil:
			n = inner.get(key)
		case notNumber == nil && inner.form == sim.ListForm && position >= 1 && position <= len(inner.items):
			n = inner.items[position-1]
		case notNumber == nil && position == 1: // a single element stands for a list of one
		default:
			fault := at.fail(param.Err)
			fault.Key = strings.TrimPrefix(fault.Key+"."+strings.Join(param.Path[i:], "."), ".")
			return fault
		}
		at = n.or(at)
	}
	return at.fail(param.Err)
}
