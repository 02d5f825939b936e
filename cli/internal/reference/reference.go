// Package reference describes what specs may use, from the declarations that
// check them: for `simstudy list` and for the reference page.
package reference

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/expr"
	"simstudy/report"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Topic is a list of things of one kind.
type Topic struct {
	Name    string // plural
	Usage   string // how a spec names one
	Entries []Entry
}

// Entry is one thing, with its parameters.
type Entry struct {
	Name, Help string
	Params     []sim.Param
}

// Topics lists everything that a registry and the program offer.
func Topics(registry *sim.Registry) []Topic {
	generators := Topic{Name: "generators", Usage: `generator = "NAME" in [data]`}
	for _, g := range registry.Generators() {
		generators.Entries = append(generators.Entries, Entry{g.Name, g.Help, g.Params})
	}
	methods := Topic{Name: "methods", Usage: `{ use = "NAME", ... } in [methods]; each also takes label, truth, theory, subset, derive and aggregate`}
	for _, m := range registry.Methods() {
		methods.Entries = append(methods.Entries, Entry{m.Name, m.Help, m.Params})
	}
	rows := Topic{Name: "measures", Usage: `measure = "NAME" in a table or plot`}
	for _, m := range append(measures.All(), measures.Predefined()...) {
		rows.Entries = append(rows.Entries, Entry{Name: m.Name, Help: m.Help})
	}
	kinds := Topic{Name: "kinds", Usage: `kind = "NAME" in [plots.X]`}
	for _, kind := range report.PlotKinds() {
		kinds.Entries = append(kinds.Entries, Entry(kind))
	}
	sections := Topic{Name: "sections", Usage: "the other parts of a spec", Entries: []Entry{
		{"settings", "the keys at the top of a spec", spec.Settings()},
		{"rows", "the keys by which any method gets other rows or columns, in the order in which they apply", sim.CommonParams()},
		{"tables", "the keys of [tables.X]", report.TableParams()},
		{"plots", "the keys that every [plots.X] takes beside those of its kind", report.PlotParams()},
		{"published", "the keys of [published]", report.PublishedParams()},
	}}
	return slices.Concat([]Topic{generators}, families(slices.Concat(generators.Entries, methods.Entries)), []Topic{methods, rows, kinds, sections, functions()})
}

// functions lists the operators and functions of expressions. The five functions
// of a law share a line.
func functions() Topic {
	topic := Topic{Name: "functions", Usage: "in any expression, with arguments by position; [x] may be left out"}
	for _, f := range expr.Functions() {
		stem, density := strings.CutPrefix(f.Name, "d")
		switch _, law, _ := strings.Cut(f.Help, " for "); {
		case !f.OfLaw:
			topic.Entries = append(topic.Entries, Entry{Name: f.Name, Help: f.Usage + usageEnd + f.Help})
		case density:
			topic.Entries = append(topic.Entries, Entry{Name: f.Name, Help: fmt.Sprintf(
				"%sthe density or mass of %s; also p%s, q%[3]s, p%[3]s_upper and q%[3]s_upper", f.Usage+usageEnd, law, stem)})
		}
	}
	return topic
}

func familyTopic(family *sim.Family) Topic {
	noun, _, _ := strings.Cut(family.Noun, " ")
	name := noun + "s"
	if stem, ok := strings.CutSuffix(noun, "y"); ok {
		name = stem + "ies"
	}
	topic := Topic{Name: name, Usage: fmt.Sprintf(`{ %s = "NAME", ... }`, family.Tag)}
	for _, c := range family.Cases {
		topic.Entries = append(topic.Entries, Entry(c))
	}
	return topic
}

// families finds the families that the entries' parameters use. Of those with
// one tag, which differ only in what may be left out, it keeps the first.
func families(entries []Entry) []Topic {
	var topics []Topic
	seen := map[string]bool{}
	var visit func(sim.Type)
	visitAll := func(params []sim.Param) {
		for _, p := range params {
			visit(p.Type)
		}
	}
	visit = func(t sim.Type) {
		if t.Family != nil && !seen[t.Family.Tag] {
			seen[t.Family.Tag], topics = true, append(topics, familyTopic(t.Family))
		}
		for _, inner := range t.Of {
			visit(inner)
		}
		visitAll(t.Fields)
	}
	for _, e := range entries {
		visitAll(e.Params)
	}
	return topics
}

// line describes one parameter.
type line struct{ name, kind, fallback, help string }

// lines flattens parameters, naming those of inner tables by dotted paths.
func lines(prefix string, params []sim.Param) []line {
	var all []line
	for _, p := range params {
		l := line{prefix + p.Name, p.Type.String(), "required", p.Help}
		switch {
		case p.Default.Form() == sim.TextForm:
			l.fallback = strconv.Quote(p.Default.Text())
		case p.Default.Form() != sim.Unset:
			l.fallback = p.Default.String()
		case p.Optional:
			l.fallback = "optional"
		}
		all = append(append(all, l), lines(l.name+".", innerFields(p.Type))...)
	}
	return all
}

func innerFields(t sim.Type) []sim.Param {
	fields := t.Fields
	for _, inner := range t.Of {
		fields = slices.Concat(fields, innerFields(inner))
	}
	return fields
}
