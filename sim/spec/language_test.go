package spec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"simstudy/internal/expr"
	"simstudy/sim"
)

// writer writes random formulas in the numbers a, b and k and the vectors v and w.
type writer struct{ *rand.Rand }

// In these patterns N stands for a number, V for a vector of four, and C and L for
// one condition and for four.
var patterns = map[byte][]string{
	'N': strings.Split(`(N + N);(N - N);(N * N);(N / N);(N % N);(N ^ N);(-N);(C ? N : N);ifelse(N, N, N);(1 * C);round(N, 1);`+
		`min(N, N);max(N, V);max([N, N]);mean(N, b);mean(V, 0.3);mean(V, V);sum(N, V);len(V);`+
		`quantile(V, 0.3);cov(V, V);cor(V, V);dot(V, V);dot([N, N], [N, 2]);V[k];[N, N, N][k];sum(V[L]);sum(L);mean(L);`+
		`sum(which(L));len(unique(V));sum(diff(V));sum(seq(0, k, 0.1));sum(1..k);sum(rep(N, k));choose(N, k);pow(N, k);`+
		`sum(tapply(V, [1, 2, 1, 2], 'sd'));pnorm(N, N, 2);qt(0.9, k);sum(filter(V, # > a));sum(L ? V : N)`, ";"),
	'V': strings.Split(`(V + N);(N - V);(V * V);(V / N);[N, N, N, N];c([N, N], N, N);pmin(V, N);pmax(V, V, N);(1 * (V > N));`+
		`ifelse(L, V, N);rep([N, N], 2);lag(V);lag(V, -k);ave(V, [1, 1, 2, 2]);p_adjust(pnorm(V), 'holm');map(V, # * b);`+
		`V[[4, 3, k, 1]];quantile(V, [0, 0.1, 0.5, 1])`, ";"),
	'C': strings.Split(`(N == N);(N != N);(N < N);(N <= N);(N > N);(N >= N);(3 * a == 0.3);(3 * a > 0.3);(N in V);(3 * a in [0.3]);`+
		`(C && C);(C || N);(N && C);(true && N);(!C);(!N);is_na(N)`, ";"),
	'L': strings.Split(`(V == N);(N != V);(V < V);(V >= N);(V in [1, N]);(L && L);(L || C);(!L);is_na(V);rev(L);(3 * V <= 0.3)`, ";"),
}

var leaves = map[byte][]string{
	'N': {"a", "b", "k", "2", "0.3", "0", "-1.5"}, 'V': {"v", "w", "[1, 2, 2, 5]"}, 'C': {"true", "false", "(a < b)"}, 'L': {"(v > w)"},
}

// Every function of one argument takes part, whatever the table comes to hold.
func init() {
	for _, f := range expr.Functions() {
		switch {
		case f.Usage != f.Name+"(x)" && f.Usage != f.Name+"(x, ...)" || f.OfLaw:
		case f.Kind == expr.Summary:
			patterns['N'] = append(patterns['N'], f.Name+"(V)")
		case f.Kind == expr.Elementwise && f.Name != "is_na":
			patterns['N'] = append(patterns['N'], f.Name+"(N)")
		case f.Kind == expr.Transform && f.Name != "diff" && f.Name != "unique":
			patterns['V'] = append(patterns['V'], f.Name+"(V)")
		}
	}
}

var slot = regexp.MustCompile(`\b[NVCL]\b`)

func (w writer) write(sort byte, depth int) string {
	if depth == 0 || w.IntN(5) == 0 {
		return leaves[sort][w.IntN(len(leaves[sort]))]
	}
	pattern := patterns[sort][w.IntN(len(patterns[sort]))]
	return slot.ReplaceAllStringFunc(pattern, func(s string) string { return w.write(s[0], depth-1) })
}

// A formula has one value, whether its names are constants, a row's values or a
// data set's columns, and whichever of them are folded in beforehand.
func TestTheThreeUsesAgree(t *testing.T) {
	values := map[string][]float64{"a": {0.1}, "b": {2.5}, "k": {2}, "v": {0.1, 2, -3, 2}, "w": {1, 2, 9, 0.3}}
	study, err := parse(compose("[define]\na = 0.1\nb = 2.5\nk = 2\nv = [0.1, 2, -3, 2]\nw = [1, 2, 9, 0.3]", "", ""))
	if err != nil {
		t.Fatal(err)
	}
	inRow := regexp.MustCompile(`\b[vw]\b`)
	rowNames := strings.Fields("a b k v1 v2 v3 v4 w1 w2 w3 w4")
	var row []float64
	for _, name := range strings.Fields("a b k v w") {
		row = append(row, values[name]...)
	}
	// folded leaves some of the names free, and returns what the spec then hands on.
	folded := func(source string, free []string) (*expr.Node, error) {
		s := study.scope(0).free(free...)
		s.columns = []string{"v", "w"}
		value, err := s.evaluate(&node{form: sim.TextForm, text: source, written: &written{parse: parser(source)}})
		if err != nil {
			return nil, err
		}
		ast, err := s.quote(value)
		if err != nil {
			return nil, err
		}
		return expr.Parse(ast.String())
	}
	overData := func(n *expr.Node) (float64, error) {
		s := expr.NewScope(4)
		for name, x := range values {
			if len(x) == 1 {
				s.Variable(name).SetNumber(x[0])
			} else {
				s.Column(name).Set(x)
			}
		}
		f, err := s.Number(n)
		if err != nil {
			return 0, err
		}
		return f.Number()
	}
	oneRow := func(n *expr.Node) (float64, error) {
		f, err := expr.Compile(n, rowNames)
		if err != nil {
			return 0, err
		}
		return f(row), nil
	}
	allRows := func(n *expr.Node) (float64, error) {
		s := expr.NewScope(2)
		for i, name := range rowNames {
			s.Column(name).Set([]float64{1, row[i]})
		}
		f, err := s.PerRow(n)
		if err != nil {
			return 0, err
		}
		var column [2]float64
		_ = f.Fill(column[:]) // a fault leaves NaN in its row
		return column[1], nil
	}
	w, numbers := writer{rand.New(rand.NewPCG(11, 11))}, 0
	const trials = 1500
	for range trials {
		source := w.write('N', 1+w.IntN(3))
		perRow := inRow.ReplaceAllString(source, "[${0}1, ${0}2, ${0}3, ${0}4]")
		constant, err := folded(source, nil)
		if err != nil {
			if !strings.Contains(err.Error(), "selects elements is NaN") {
				t.Errorf("%s as a constant: %v", source, err)
			}
			continue
		}
		want, _ := overData(constant)
		if !math.IsNaN(want) {
			numbers++
		}
		var some []string
		for _, name := range strings.Fields("a b k v w") {
			if w.IntN(2) == 0 {
				some = append(some, name)
			}
		}
		for _, use := range []struct {
			name, source string
			free         []string
			evaluate     func(*expr.Node) (float64, error)
		}{
			{"over the data", source, strings.Fields("a b k v w"), overData}, {fmt.Sprint("in ", some), source, some, overData},
			{"for one row", perRow, rowNames, oneRow}, {"for all rows", perRow, rowNames, allRows},
		} {
			n, err := folded(use.source, use.free)
			got := math.NaN()
			if err == nil {
				got, err = use.evaluate(n)
			}
			// A branch that a constant condition skips may hold a fault.
			if err != nil && strings.Contains(err.Error(), "selects elements is NaN") {
				continue
			}
			if err != nil || got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
				t.Errorf("%s is %v as a constant, but %v, %v %s", source, want, got, err, use.name)
			}
		}
	}
	if numbers < trials*2/3 {
		t.Errorf("only %d formulas had a value", numbers)
	}
}

func TestOneMeaningAmongConstants(t *testing.T) {
	const names = "[grid]\nmodel = ['var(1)']\n[define]\nw = [1, 2, 9]\nv = [1, 5, 9]\nwords = ['a', 'b', 'a']\nlag = 3"
	for source, want := range map[string]string{
		"mean(w, 0.4)": "2", "sd([1, 3, 5])": "2", "pmin(w, 2)": "[1, 2, 2]", "sum(w == 2)": "1", "sum(w == v)": "2", "w == v": "false",
		"w[w == v]": "[1, 9]", "sum(w * (w == v))": "10", "sum(w != v ? v : 0)": "5", "w[w in [2, 9]]": "[2, 9]", "w[[3, 1]]": "[9, 1]",
		"w[words == 'a']": "[1, 9]", "sum(words in ['b'])": "1", "w[ifelse(w > 1, true, false)]": "[2, 9]", "lag(w)[lag]": "2",
		"model == 'var(1)'": "true", "len(1..0)": "0", "2 ? 5 : 6": "5", "is_na(0 / 0 > 1)": "true",
		"tapply(w, [1, 2, 1], 'sum')": "[10, 2]", "p_adjust(w / 100, 'bonferroni')[1]": "0.03",
	} {
		if got := first(t, compose(names, fmt.Sprintf("x = %q", source), "")).Data.Get("x").String(); got != want {
			t.Errorf("%s = %s, want %s", source, got, want)
		}
	}
}

func TestWhereDecidesOfNaN(t *testing.T) {
	for where, want := range map[string]int{"k / k > 0": 1, "k / k != 1": 1, "!(k / k > 1)": 2} {
		if study, err := parse(compose(fmt.Sprintf("grid = { k = [0, 1], where = %q }", where), "", "")); err != nil || study.Len() != want {
			t.Errorf("%s: %v; want %d scenarios", where, err, want)
		}
	}
}

func TestUnusedDefinitionsMayBeAboutTheData(t *testing.T) {
	if _, err := parse(compose("define = { m = 'sum(y) / n', z = 'estimate / se' }", "", "")); err != nil {
		t.Error(err)
	}
}

func TestDotFindsNumberedColumns(t *testing.T) {
	data := `covariates = { x1 = { dist = "exponential" }, x2 = { dist = "exponential" } }
law = { dist = "exponential", rate = "dot(x, beta)" }`
	if got := first(t, compose("define = { beta = [1, 2] }", data, "")).Data.Get("law").Get("rate").Text(); got != "dot([x1, x2], [1, 2])" {
		t.Error(got)
	}
}

func TestTwoReadingsAreWarnedOf(t *testing.T) {
	for source, want := range map[string][2]string{
		"sum([1, 2] == [1, 3] ? [5, 6] : [7, 8])": {"13", "element by element"},
		"mean([1, 2] == [1, 3] ? 5 : 7)":          {"6", "element by element"},
		"mean([1, 2] - [1, 3] == 0 ? 5 : 7)":      {"6", ""},
		"[1, 2] == [1, 3] ? 5 : 7":                {"7", ""},
		"mean([1, 2, 9], 0.4)":                    {"2", "trims"},
		"mean(sort([1, 2, 9]), 0.4)":              {"2", ""},
		"mean([1, 2, 9], 4)":                      {"4", "one more element"},
		"2 * 3 % 4":                               {"2", "unlike R"},
	} {
		document := compose("", fmt.Sprintf("x = %q", source), "")
		study, err := parse(document)
		if err != nil {
			t.Fatal(err)
		}
		got, warnings := first(t, document).Data.Get("x").String(), study.Warnings()
		if got != want[0] || (warnings == nil) != (want[1] == "") || !strings.Contains(fmt.Sprint(warnings), want[1]) {
			t.Errorf("%s = %s, %v; want %q", source, got, warnings, want)
		}
	}
}
