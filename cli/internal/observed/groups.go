package observed

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/sim"
)

// These name the comments above the header that say what the cells alone do not:
// the groups in their order, the levels of each factor, and which units are
// numbered afresh within which. Their values are JSON.
const (
	groupsSetting = "groups"
	levelsSetting = "levels"
	withinSetting = "within"
)

// declareLevels reads the comments and flags on factors.
func (r *reading) declareLevels() error {
	groups, levels, within := r.Groups, map[string][]string{}, map[string]string{}
	if text := r.file.Setting(groupsSetting); groups == nil && strings.HasPrefix(text, `["`) {
		if json.Unmarshal([]byte(text), &groups) != nil {
			return fmt.Errorf(`%s: the comment on groups must look like # groups = ["a", "b"]`, r.file.Name())
		}
	}
	if text := r.file.Setting(levelsSetting); strings.HasPrefix(text, `{"`) && json.Unmarshal([]byte(text), &levels) != nil {
		return fmt.Errorf(`%s: the comment on levels must look like # levels = {"dose": ["low", "high"]}`, r.file.Name())
	}
	if text := r.file.Setting(withinSetting); strings.HasPrefix(text, `{"`) && json.Unmarshal([]byte(text), &within) != nil {
		return fmt.Errorf(`%s: the comment on units must look like # within = {"class": "school"}`, r.file.Name())
	}
	for _, name := range r.Factors {
		index, err := r.file.Column(strings.TrimSpace(name))
		if err != nil {
			return fmt.Errorf("%w, named by --factors", err)
		}
		if _, listed := levels[r.file.Header()[index]]; !listed {
			levels[r.file.Header()[index]] = nil
		}
	}
	for _, c := range r.columns {
		labels, factor := levels[r.heading(c)]
		if c.role == frame.Group && groups != nil {
			labels = groups
		}
		if c.Within = within[r.heading(c)]; c.twin == nil && (c.role == frame.Group || factor && c.role == "") {
			if c.declared, c.labels = true, newGrouper(labels); len(c.labels.labels) < len(labels) {
				return fmt.Errorf("%s: a label of %s is listed twice in %q", r.file.Name(), c.Name, labels)
			}
		}
	}
	return nil
}

// grouper numbers the labels of the groups, or of another factor, from 1.
type grouper struct {
	labels   []string
	position map[string]int
	declared bool
}

func newGrouper(declared []string) *grouper {
	g := &grouper{position: map[string]int{}, declared: declared != nil}
	for _, label := range declared {
		g.add(norm.NFC.String(strings.TrimSpace(label)))
	}
	return g
}

func (g *grouper) add(label string) int {
	if g.position[label] == 0 {
		label = strings.Clone(label)
		g.labels = append(g.labels, label)
		g.position[label] = len(g.labels)
	}
	return g.position[label]
}

// number returns the position of a label, or 0 if it is missing.
func (g *grouper) number(label string) (int, error) {
	switch position := g.position[label]; {
	case position > 0 || datafile.IsMissing(label):
		return position, nil
	case g.declared:
		return 0, fmt.Errorf("%q is not among those listed%s", label, english.Hint(label, g.labels))
	}
	return g.add(label), nil
}

// finish returns the labels in their order, and renumbers the column to match.
func (g *grouper) finish(column []float64) []string {
	if g.declared {
		return g.labels
	}
	names := tidy(g.labels)
	levels := sorted(names)
	position := make(map[string]int, len(levels))
	for i, name := range levels {
		position[name] = i + 1
	}
	positions := make([]int, len(names))
	for i, name := range names {
		positions[i] = position[name]
	}
	renumber(column, positions)
	return levels
}

// renumber replaces each position p in a factor by positions[p-1].
func renumber(column []float64, positions []int) {
	for i, old := range column {
		if !math.IsNaN(old) {
			column[i] = float64(positions[int(old)-1])
		}
	}
}

// tidy spells labels that are all numbers in one way, so that 1.0 is group 1.
func tidy(labels []string) []string {
	names := make([]string, len(labels))
	for i, label := range labels {
		x, err := strconv.ParseFloat(strings.Replace(label, ",", ".", 1), 64)
		if err != nil || strings.ContainsAny(label, "iInNxX_") {
			return labels
		}
		if names[i] = sim.NumberValue(x).String(); isLong(label) {
			names[i] = label
		}
	}
	return names
}

// isLong reports whether a number is written with more digits than a float64 is sure to keep.
func isLong(number string) bool {
	whole, fraction, _ := strings.Cut(strings.Replace(strings.TrimLeft(number, "+-0"), ",", ".", 1), ".")
	return len(strings.TrimLeft(whole+strings.TrimRight(fraction, "0"), "0")) > 15
}

// sorted returns the distinct labels in the order of R's factors: by size if
// all are numbers, and otherwise by alphabet.
func sorted(labels []string) []string {
	type key struct {
		label, lower string
		number       float64
	}
	numeric := !slices.ContainsFunc(labels, func(label string) bool { return !escape.IsNumber(label) })
	keys := make([]key, len(labels))
	for i, label := range labels {
		if keys[i].label, keys[i].lower = label, strings.ToLower(label); numeric {
			keys[i].number, _ = strconv.ParseFloat(label, 64)
		}
	}
	slices.SortFunc(keys, func(a, b key) int {
		if order := cmp.Or(cmp.Compare(a.number, b.number), strings.Compare(a.lower, b.lower)); order != 0 {
			return order
		}
		return strings.Compare(b.label, a.label)
	})
	var levels []string
	for _, k := range keys {
		levels = append(levels, k.label)
	}
	return slices.Compact(levels)
}
