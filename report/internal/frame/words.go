package frame

import (
	"fmt"
	"strings"

	"simstudy/internal/text/pivot"
	"simstudy/sim"
)

// Quoted lists names as "a", "b" and "c".
func Quoted(names []string) string {
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = fmt.Sprintf("%q", name)
	}
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}

// Shorten cuts s to at most limit characters.
func Shorten(s string, limit int) string {
	if runes := []rune(s[:min(len(s), 4*limit+4)]); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return s
}

// LabelType is text, with or without LaTeX of its own.
func LabelType() sim.Type {
	return sim.Either(sim.Text(), sim.TableOf(
		sim.Param{Name: "text", Type: sim.Text(), Help: "for the terminal, Markdown, CSV and HTML"},
		sim.Param{Name: "latex", Type: sim.Text(), Optional: true, Help: "LaTeX source, written as it is"},
	))
}

// LabelIn returns a value of [LabelType] as a label.
func LabelIn(v sim.Value) pivot.Text {
	if v.Form() == sim.TableForm {
		return pivot.Text{Plain: v.Get("text").Text(), LaTeX: v.Get("latex").Text()}
	}
	return pivot.Plain(v.Text())
}

// Texts returns a list of texts, or one text as a list.
func Texts(v sim.Value) []string {
	if v.Form() == sim.TextForm {
		return []string{v.Text()}
	}
	var list []string
	for _, e := range v.List() {
		list = append(list, e.Text())
	}
	return list
}
