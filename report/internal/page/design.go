package page

import (
	"cmp"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// writeDesign follows the scheme of Morris, White and Crowther (2019): aims,
// data, estimands, methods and performance measures.
func (o *Contents) writeDesign(p *markup) {
	s := o.Study
	p.printf("<h3>Aims</h3>")
	aims := cmp.Or(strings.TrimSpace(s.Aims), s.Title, "The spec states none; the key aims would put them here.")
	for paragraph := range strings.SplitSeq(aims, "\n\n") {
		p.printf(`<p class="prose">%s</p>`, paragraph)
	}
	o.writeData(p)
	o.writeEstimands(p)

	p.printf("<h3>Methods</h3>\n<dl>")
	for i, written := range s.Written("methods").List() {
		m := s.Methods[i]
		var settings []string
		for _, key := range written.Keys() {
			if !slices.Contains([]string{"use", "label", "truth"}, key) {
				settings = append(settings, key+" = "+frame.Shorten(written.Get(key).String(), 300))
			}
		}
		p.printf("<dt>%s</dt><dd><code>%s</code>: %s<br><code>%s</code></dd>", m.Label.Text, m.Use.Name, m.Use.Help, strings.Join(settings, ", "))
	}
	p.printf("</dl>\n<h3>Measures</h3>\n<dl>")
	var shown []measures.Measure
	for _, g := range o.All.Groups([]frame.Column{o.All.MeasureColumn()}) {
		m := frame.MeasureOf(&o.All.Rows[g.Rows[0]])
		if shown = append(shown, m); m.Help != "" {
			p.term(m.Label, m.Help)
		}
	}
	uses := func(fields sim.Fields) bool {
		return slices.ContainsFunc(shown, func(m measures.Measure) bool { return m.Needs == fields })
	}
	p.printf("</dl>\n<p class=\"prose\">Measures use the replicates that succeeded.")
	if uses(sim.P) {
		var alpha []string
		for _, a := range s.Alpha {
			alpha = append(alpha, numeral.Exact(a))
		}
		p.printf("Tests are at α = %s.", strings.Join(alpha, ", "))
	}
	if uses(sim.Interval) {
		p.printf("Intervals have the confidence %s.", numeral.Exact(s.Confidence))
	}
	if s.Reference >= 0 {
		p.printf("The reference method is %s.", s.Methods[s.Reference].Label.Text)
	}
	p.printf("</p>")
}

func (o *Contents) writeData(p *markup) {
	s := o.Study
	p.printf("<h3>Data</h3>\n<p class=\"prose\"><code>%s</code>: %s</p>\n<dl>", s.Generator().Name, s.Generator().Help)
	for _, table := range []sim.Value{s.Written("data"), s.Written("define")} {
		for i, key := range table.Keys() {
			if key != "generator" {
				p.code(key, table.List()[i])
			}
		}
	}
	p.printf("</dl>")
	if len(s.Factors) == 0 {
		return
	}
	p.printf("<p>The %s vary these factors:</p>\n<dl>", english.Plural(s.Len(), "scenario"))
	grid := s.Written("grid")
	for _, factor := range s.Factors {
		var levels []string
		separator, written := ", ", grid.Get(factor.Name)
		for _, l := range factor.Levels[:min(len(factor.Levels), 500)] {
			if meaning := written.Get(l.Text); meaning.Form() != sim.Unset {
				l.Label.Text, separator = l.Label.Text+": "+frame.Shorten(meaning.String(), 200), "\n"
			}
			levels = append(levels, l.Label.Text)
		}
		name := factor.Name
		if factor.Label.Text != name {
			name += ": " + factor.Label.Text
		}
		p.term(name, frame.Shorten(strings.Join(levels, separator), 2000))
	}
	if where := grid.Get("where"); where.Form() != sim.Unset {
		p.code("where", where)
	}
	p.printf("</dl>")
}

func (o *Contents) writeEstimands(p *markup) {
	type aim struct {
		tests, estimates bool
		targets          []string
	}
	aims := map[string]*aim{}
	for _, m := range o.Study.Methods {
		aims[m.Name] = &aim{}
	}
	for i := range o.All.Rows {
		row := &o.All.Rows[i]
		if a, needs := aims[row.Method], frame.MeasureOf(row).Needs; a != nil && (needs == sim.P || needs == sim.Estimate) {
			a.tests, a.estimates = a.tests || needs == sim.P, a.estimates || needs == sim.Estimate
			if row.Target != "" && len(a.targets) < 100 && !slices.Contains(a.targets, row.Target) {
				a.targets = append(a.targets, row.Target)
			}
		}
	}
	p.printf("<h3>Estimands</h3>\n<dl>")
	for i, written := range o.Study.Written("methods").List() {
		m := o.Study.Methods[i]
		a := aims[m.Name]
		var parts []string
		if a.tests {
			parts = append(parts, "Tests a null hypothesis.")
		}
		if truth := written.Get("truth"); truth.Form() != sim.Unset {
			parts = append(parts, "Estimates a quantity whose true value is "+frame.Shorten(truth.String(), 600)+".")
		} else if a.estimates {
			parts = append(parts, "Estimates a quantity whose true value the spec does not give.")
		}
		if a.targets != nil {
			parts = append(parts, "Targets: "+frame.Shorten(strings.Join(a.targets, ", "), 600)+".")
		}
		p.term(m.Label.Text, strings.Join(parts, " "))
	}
	p.printf("</dl>")
}
