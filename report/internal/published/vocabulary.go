package published

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// aspect is one of the things that say what a value is about: a factor, or the
// method, target, measure or level.
type aspect struct {
	// names holds what its column may be called, its own name first.
	names []string
	// texts holds its levels as summary.csv writes them, and numbers those that are numeric.
	texts   []string
	numbers []numbered
	// spellings finds a level by its text, by its label, by its text but for case, and
	// by anything that folds alike. What would fit several levels finds -1.
	spellings [4]map[string]int
}

type numbered struct {
	number float64
	text   string
}

func newAspect(names ...string) *aspect {
	return &aspect{names: names, spellings: [...]map[string]int{{}, {}, {}, {}}}
}

// add adds a level, unless it is there.
func (a *aspect) add(text string, number float64, labels ...string) {
	if _, known := a.spellings[0][text]; known {
		return
	}
	i := len(a.texts)
	spell := func(way int, spelling string) {
		if other, taken := a.spellings[way][spelling]; taken && other != i {
			a.spellings[way][spelling] = -1
		} else {
			a.spellings[way][spelling] = i
		}
	}
	a.texts = append(a.texts, text)
	if !math.IsNaN(number) {
		a.numbers = append(a.numbers, numbered{number, text})
	}
	spell(0, text)
	spell(2, strings.ToLower(text))
	spell(3, fold(text))
	for _, label := range labels {
		spell(1, label)
		spell(3, fold(label))
	}
}

// spelled returns the one level that text spells.
func (a *aspect) spelled(text string) (string, bool) {
	if i, found := a.spellings[0][text]; found {
		return a.texts[i], true
	}
	for way, spelling := range [...]string{text, strings.ToLower(text), fold(text)} {
		if i, found := a.spellings[way+1][spelling]; found && i >= 0 && spelling != "" {
			return a.texts[i], true
		}
	}
	return "", false
}

// at returns the level that is the number x.
func (a *aspect) at(x float64) (string, bool) {
	if text, found := a.spelled(sim.NumberValue(x).String()); found {
		return text, true
	}
	i := slices.IndexFunc(a.numbers, func(n numbered) bool { return near(n.number, x) })
	if i < 0 {
		return "", false
	}
	return a.numbers[i].text, true
}

// unprefixed returns the 20 of "n = 20", "n_20" or "n20", if text begins with one of the aspect's names.
func (a *aspect) unprefixed(text string) (string, bool) {
	for _, exactly := range [...]bool{true, false} {
		for _, name := range a.names {
			// One letter must keep its case, since n and N may both be factors.
			if n := len(name); n > 0 && len(text) > n &&
				(text[:n] == name || !exactly && n > 1 && strings.EqualFold(text[:n], name)) {
				return strings.TrimLeft(text[n:], " =:_"), true
			}
		}
	}
	return "", false
}

// near reports whether two numbers are equal but for the digits that a spreadsheet drops.
func near(x, y float64) bool { return x == y || math.Abs(x-y) <= 1e-9*min(math.Abs(x), math.Abs(y)) }

// joints matches what joins words, but not the sign or the point of a number.
var joints = regexp.MustCompile(`[\s_()\[\]]+|[-.–](\D|$)`)

// fold drops from a name what people vary: case, the forms of letters, and what joins words.
func fold(name string) string {
	return strings.Join(strings.Fields(joints.ReplaceAllString(strings.ToLower(norm.NFKC.String(name)), " $1")), " ")
}

// papersWords gives the names that papers commonly have for measures, beside ours.
var papersWords = map[string][]string{
	"rejection":    {"power", "size", "empirical power", "empirical size", "type I error", "type I error rate"},
	"empirical_se": {"empSE", "emp SE", "ESE", "empirical SD", "empirical standard error"},
	"model_se":     {"modSE", "mod SE", "model-based SE"},
	"mse":          {"mean squared error"},
	"rmse":         {"root mean squared error"},
	"coverage":     {"cover", "CP", "coverage probability", "coverage rate"},
}

// vocabulary holds the aspects of a study.
type vocabulary struct {
	all                            []*aspect // the factors, then the other four
	factors                        []*aspect
	method, target, measure, level *aspect
	facts                          map[string]bool // the measures that are about the data
}

func newVocabulary(planned *frame.Frame) *vocabulary {
	v := &vocabulary{
		method: newAspect("method", "test"), target: newAspect("target"),
		measure: newAspect("measure"), level: newAspect("level", "alpha", "α"), facts: map[string]bool{},
	}
	nan := math.NaN()
	for _, factor := range planned.Factors {
		a := newAspect(factor.Name, factor.Label.Text)
		for _, l := range factor.Levels {
			a.add(l.Text, l.Number, l.Label.Text)
		}
		v.factors = append(v.factors, a)
	}
	for _, m := range planned.Methods {
		v.method.add(m.Name, nan, m.Label.Text)
	}
	addMeasure := func(name string) {
		m, _ := measures.Find(name)
		bare, _ := cutUnit(m.Label)
		v.measure.add(name, nan, append([]string{m.Label, bare}, papersWords[name]...)...)
	}
	for _, m := range measures.All() {
		addMeasure(m.Name)
	}
	levels, timed := map[float64]bool{}, false
	for i := range planned.Rows {
		row := &planned.Rows[i]
		if _, known := v.measure.spellings[0][row.Measure]; !known {
			addMeasure(row.Measure)
			v.facts[row.Measure] = row.Method == measures.DataMethod
		}
		if timed = timed || !math.IsNaN(row.Time); row.Target != "" {
			v.target.add(row.Target, row.Time)
		}
		if !math.IsNaN(row.Level) && !levels[row.Level] {
			levels[row.Level] = true
			v.level.add(sim.NumberValue(row.Level).String(), row.Level)
		}
	}
	if _, isMethod := v.method.spelled("t"); timed && !isMethod {
		v.target.names = append(v.target.names, "t")
	}
	v.all = append(slices.Clip(v.factors), v.method, v.target, v.measure, v.level)
	return v
}
