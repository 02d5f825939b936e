package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// grid gives scenarios and methods their names and labels.
type grid struct {
	factors []spec.Factor
	methods []spec.Method
	// level and position are those of [spec.Study].
	level, position func(scenario, factor int) int
	// open reports whether a method's targets are unknown until it has run.
	open func(scenario int, method string) bool
	// hasTheory reports whether the spec gives a method a theory for a measure.
	hasTheory func(method, measure string) bool
}

func gridOf(study *spec.Study) *grid {
	written, index := study.Written("methods").List(), map[string]int{}
	for m, method := range study.Methods {
		index[method.Name] = m
	}
	return &grid{
		hasTheory: func(method, measure string) bool {
			m, found := index[method]
			return found && written[m].Get("theory").Has(measure)
		},
		factors: study.Factors, methods: study.Methods, level: study.Level, position: study.Position,
		open: func(scenario int, method string) bool {
			m, found := index[method]
			return found && len(study.Outline(scenario).Targets[m]) == 0
		},
	}
}

// frame holds rows of the summary, in its order.
type frame struct {
	*grid
	rows []measures.Row
	// planned says that the rows are those of [measures.Skeleton].
	planned bool
	// measureOrder lists the measures that the user has put first.
	measureOrder []string
}

// with returns a frame of other rows.
func (f *frame) with(rows []measures.Row) *frame {
	other := *f
	other.rows = rows
	return &other
}

// filter returns a frame of copies of the rows that keep accepts.
func (f *frame) filter(keep func(*measures.Row) bool) *frame {
	var rows []measures.Row
	for i := range f.rows {
		if keep(&f.rows[i]) {
			rows = append(rows, f.rows[i])
		}
	}
	return f.with(rows)
}

// guessed reports whether the row only stands in for those that its method will give.
func (f *frame) guessed(row *measures.Row) bool { return f.planned && f.open(row.Scenario, row.Method) }

// column is something that tells rows apart: a factor, or the method, target,
// measure or level.
type column struct {
	name  string
	label pivot.Text
	of    func(*measures.Row) level
}

// level is the value of a column in a row.
type level struct {
	text   string // as in summary.csv; equal levels have equal texts
	label  pivot.Text
	number float64 // NaN if it is not numeric
	named  bool    // whether the label speaks for itself, without the column's
	// rank orders levels as the spec does. A level of a tied factor may have
	// several, of which the least counts.
	rank int
}

// describe returns a level's label, after the column's if it needs that: "n = 50".
func (c column) describe(l level) pivot.Text {
	if l.named || l.text == "" {
		return l.label
	}
	return pivot.Join(c.label, pivot.Plain(" = "), l.label)
}

func labelOf(l spec.Label) pivot.Text { return pivot.Text{Plain: l.Text, LaTeX: l.LaTeX} }

// columns returns the factors, then method, target, measure and level.
func (f *frame) columns() []column {
	var columns []column
	for i, factor := range f.factors {
		label := labelOf(factor.Label)
		if text := label.Plain; label.LaTeX == "" && len(text) == 1 && unicode.IsLetter(rune(text[0])) {
			label.LaTeX = "$" + text + "$"
		}
		columns = append(columns, column{factor.Name, label, func(row *measures.Row) level {
			l := &factor.Levels[f.level(row.Scenario, i)]
			return level{l.Text, labelOf(l.Label), l.Number, l.Named, f.position(row.Scenario, i)}
		}})
	}
	return append(columns, f.methodColumn(), f.targetColumn(), f.measureColumn(), f.levelColumn())
}

// find returns the columns with the given names.
func (f *frame) find(names ...string) ([]column, error) {
	all := f.columns()
	found := make([]column, len(names))
	for i, name := range names {
		j := slices.IndexFunc(all, func(c column) bool { return c.name == name })
		if j < 0 {
			return nil, fmt.Errorf("unknown column %q%s", name, english.Hint(name, namesOf(all)))
		}
		found[i] = all[j]
	}
	return found, nil
}

func namesOf(columns []column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return names
}

// varies reports whether the column has more than one level in the frame.
func (f *frame) varies(c column) bool {
	for i := 1; i < len(f.rows); i++ {
		if c.of(&f.rows[i]).text != c.of(&f.rows[0]).text {
			return true
		}
	}
	return false
}

func (f *frame) methodColumn() column {
	levels := map[string]level{}
	for i, m := range append(slices.Clip(f.methods), spec.Method{Name: measures.DataMethod, Label: spec.Label{Text: measures.DataMethod}}) {
		if _, taken := levels[m.Name]; !taken {
			levels[m.Name] = level{m.Name, labelOf(m.Label), math.NaN(), true, i}
		}
	}
	return column{"method", pivot.Plain("Method"), func(row *measures.Row) level { return levels[row.Method] }}
}

func (f *frame) targetColumn() column {
	timed, untimed, ranks := false, false, map[string]int{}
	for i := range f.rows {
		row := &f.rows[i]
		if _, seen := ranks[row.Target]; !seen {
			ranks[row.Target] = len(ranks)
			timed, untimed = timed || !math.IsNaN(row.Time), untimed || math.IsNaN(row.Time) && row.Target != ""
		}
	}
	label := pivot.Plain("Target")
	if timed && !untimed {
		label = pivot.Text{Plain: "t", LaTeX: "$t$"}
	}
	return column{"target", label, func(row *measures.Row) level {
		return level{row.Target, pivot.Plain(row.Target), row.Time, math.IsNaN(row.Time), ranks[row.Target]}
	}}
}

func (f *frame) measureColumn() column {
	order := slices.Clone(f.measureOrder)
	for _, m := range measures.All() {
		order = append(order, m.Name)
	}
	return column{"measure", pivot.Plain("Measure"), func(row *measures.Row) level {
		rank := slices.Index(order, row.Measure)
		if rank < 0 {
			rank = len(order)
		}
		return level{row.Measure, pivot.Plain(measureLabel(row.Measure)), math.NaN(), true, rank}
	}}
}

func (f *frame) levelColumn() column {
	label, levels := "α", map[float64]level{}
	for i := range f.rows {
		row := &f.rows[i]
		if math.IsNaN(row.Level) {
			continue
		}
		if strings.Contains(row.Measure, "coverage") {
			label = "Level"
		}
		if _, seen := levels[row.Level]; !seen {
			text := sim.NumberValue(row.Level).String()
			levels[row.Level] = level{text, pivot.Plain(text), row.Level, false, len(levels)}
		}
	}
	return column{"level", pivot.Plain(label), func(row *measures.Row) level {
		if math.IsNaN(row.Level) {
			return level{number: row.Level, rank: -1}
		}
		return levels[row.Level]
	}}
}

var measureLabels = map[string]string{
	"rejection": "Rejection rate", "adjusted_power": "Size-adjusted power",
	"empirical_se": "Empirical SE", "model_se": "Model SE", "se_error": "SE error (%)", "mse": "MSE", "rmse": "RMSE",
	"bias_eliminated_coverage": "Bias-eliminated coverage", "relative_precision": "Relative precision (%)",
	"mse_difference": "MSE difference",
}

// measureLabel returns the name of a measure or a fact as a heading.
func measureLabel(name string) string {
	if label, ok := measureLabels[name]; ok {
		return label
	}
	label := strings.ReplaceAll(name, "_", " ")
	if label != "" && label[0] >= 'a' && label[0] <= 'z' {
		label = strings.ToUpper(label[:1]) + label[1:]
	}
	return label
}

var rates = func() map[string]bool {
	rates := map[string]bool{}
	for _, m := range measures.All() {
		rates[m.Name] = m.Rate
	}
	return rates
}()

// isRate reports whether the row is a share of its replications.
func isRate(row *measures.Row) bool { return row.Method != measures.DataMethod && rates[row.Measure] }

// group is the rows that have the same levels of some columns.
type group struct {
	levels []level
	rows   []int // indices into the frame
}

// groups divides the rows by the columns, the first varying slowest, in the
// order of the spec.
func (f *frame) groups(by []column) []group {
	all := group{rows: make([]int, len(f.rows))}
	for i := range all.rows {
		all.rows[i] = i
	}
	groups := []group{all}
	for depth, c := range by {
		var divided []group
		index := map[string]int{}
		for _, parent := range groups {
			first := len(divided)
			clear(index)
			for _, i := range parent.rows {
				l := c.of(&f.rows[i])
				j, seen := index[l.text]
				if !seen {
					j, index[l.text] = len(divided), len(divided)
					divided = append(divided, group{levels: append(slices.Clip(parent.levels), l)})
				}
				g := &divided[j]
				g.rows, g.levels[depth].rank = append(g.rows, i), min(g.levels[depth].rank, l.rank)
			}
			slices.SortStableFunc(divided[first:], func(a, b group) int { return cmp.Compare(a.levels[depth].rank, b.levels[depth].rank) })
		}
		groups = divided
	}
	return groups
}

// lacking returns the fewest further columns, taken in the summary's order,
// with which the given ones tell all rows apart.
func (f *frame) lacking(given []column) []column {
	var lacking []column
	all, groups := f.columns(), f.groups(given)
	for _, c := range all {
		splits := slices.ContainsFunc(groups, func(g group) bool {
			first := &f.rows[g.rows[0]]
			return slices.ContainsFunc(g.rows[1:], func(i int) bool {
				row := &f.rows[i]
				// Which measures a guessed row stands for is not known.
				if (c.name == "measure" || c.name == "level") && row.Measure != first.Measure && f.guessed(row) {
					return false
				}
				return c.of(row).text != c.of(first).text
			})
		})
		if splits {
			lacking = append(lacking, c)
			groups = f.groups(slices.Concat(given, lacking))
		}
	}
	return lacking
}

// quoted lists names as "a", "b" and "c".
func quoted(names []string) string {
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = fmt.Sprintf("%q", name)
	}
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}
