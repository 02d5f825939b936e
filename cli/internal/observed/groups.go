package observed

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/sim"
)

// groupsSetting names the comment that lists a file's groups, where their
// labels alone would not give them all, or not in their order.
const groupsSetting = "groups"

// grouper numbers the labels of the group column, from 1.
type grouper struct {
	labels   []string
	position map[string]int
	declared bool
}

func newGrouper(r *datafile.Reader, declared []string) (*grouper, error) {
	if setting := r.Setting(groupsSetting); declared == nil && strings.HasPrefix(setting, `["`) {
		if json.Unmarshal([]byte(setting), &declared) != nil {
			return nil, fmt.Errorf(`%s: the comment on groups must look like # groups = ["a", "b"]`, r.Name())
		}
	}
	g := &grouper{position: map[string]int{}, declared: declared != nil}
	for _, label := range declared {
		if g.add(strings.TrimSpace(label)) != len(g.labels) {
			return nil, fmt.Errorf("%s: the group %q is listed twice", r.Name(), label)
		}
	}
	return g, nil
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
		return 0, fmt.Errorf("the group %q is not among those listed%s", label, english.Hint(label, g.labels))
	}
	return g.add(label), nil
}

// finish returns the groups in their order, and renumbers the column to match.
func (g *grouper) finish(column []float64) []string {
	if g.declared {
		return g.labels
	}
	names, present := tidy(g.labels), make([]bool, len(g.labels))
	for _, position := range column {
		present[int(position)-1] = true
	}
	var groups []string
	for i, name := range names {
		if present[i] {
			groups = append(groups, name)
		}
	}
	groups = sorted(groups)
	position := make(map[string]float64, len(groups))
	for i, name := range groups {
		position[name] = float64(i + 1)
	}
	for i, old := range column {
		column[i] = position[names[int(old)-1]]
	}
	return groups
}

// tidy spells labels that are all numbers in one way, so that 1.0 is group 1.
func tidy(labels []string) []string {
	names := make([]string, len(labels))
	for i, label := range labels {
		x, err := strconv.ParseFloat(strings.Replace(label, ",", ".", 1), 64)
		if err != nil || strings.ContainsAny(label, "iInNxX_") {
			return labels
		}
		names[i] = sim.NumberValue(x).String()
	}
	return names
}

// sorted returns the distinct labels in the order of R's factors: by size if
// all are numbers, and otherwise by alphabet.
func sorted(labels []string) []string {
	compare := func(a, b string) int {
		return cmp.Or(cmp.Compare(strings.ToLower(a), strings.ToLower(b)), cmp.Compare(b, a))
	}
	if !slices.ContainsFunc(labels, func(label string) bool { return !escape.IsNumber(label) }) {
		compare = func(a, b string) int {
			x, _ := strconv.ParseFloat(a, 64)
			y, _ := strconv.ParseFloat(b, 64)
			return cmp.Compare(x, y)
		}
	}
	return slices.Compact(slices.SortedFunc(slices.Values(labels), compare))
}
