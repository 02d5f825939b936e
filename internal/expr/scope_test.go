package expr

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var (
	y     = []float64{3, 1, 4, 1, 5, 10}
	group = []float64{1, 1, 2, 2, 2, 3}
)

// compile returns a function that evaluates a formula anew on the columns as they then are.
func compile(source string, y, group *[]float64) (*Scope, func() (float64, error), error) {
	s := NewScope(len(*y))
	ys, counts, groups := s.Column("y"), s.Column("count"), s.Column("group", "0", "1", "high")
	s.Constant("n", float64(len(*y)))
	node, err := Parse(source)
	if err != nil {
		return nil, nil, err
	}
	f, err := s.Number(node)
	return s, func() (float64, error) {
		ys.Set(*y)
		counts.Set(*y)
		groups.Set(*group)
		return f.Number()
	}, err
}

func mustCompile(t testing.TB, source string, y, group *[]float64) func() (float64, error) {
	t.Helper()
	_, f, err := compile(source, y, group)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return f
}

func mustParse(t testing.TB, source string) *Node {
	t.Helper()
	node, err := Parse(source)
	if err != nil {
		t.Fatal(err)
	}
	return node
}

var byHand = map[string]float64{
	"sum(y)": 24, "sum(count)": 24, "prod(y)": 600, "mean(y)": 4, "var(y)": 11.2, "sd(y)^2": 11.2, "len(y) + length(y, 1)": 13,
	"min(y)": 1, "max(y, 11, 2)": 11, "median(y)": 3.5, "quantile(y, 0.9)": 7.5, "IQR(y)": 3.25, "mad(y)": 2 * 1.4826,
	"diff(quantile(y, [0, 1]))[1]": 9, "mean(y, 0.2)": 3.25, "mean(y, 0.5)": 3.5, "mean(y, 0.1)": 4,
	"cov(y, group)": 2, "cor(y, 1 - 2 * y)": -1, "sd(y * 0 + 0.1)": 0,
	"sort(y)[3]": 3, "rev(y)[2]": 5, "cumsum(y)[3]": 8, "cumprod(y)[3]": 12, "cummin(y)[3]": 1, "cummax(y)[4]": 4,
	"rank(y)[2]": 1.5, "rank(y)[3]": 4, "order(y)[2]": 4, "order(-y)[1]": 6, "ave(y, group)[3]": 10.0 / 3,
	"length(unique(y))": 5, "sum(which(y == 1))": 6, "sum(diff(y))": 7,
	"sum(pmin(y, 2))": 10, "sum(pmax(y, group))": 25, "sum(abs(y - 4))": 14, "sum(y % 2)": 4, "sum(2^group)": 24,
	"mean(y[group == 1])": 2, `sum(y[group == "high"])`: 10, `sum(y["1" != group])`: 14, `sum(y[group in ["0", 3]])`: 14,
	"sum(y[y > 1 && !(group == 3)])": 12, "mean(y < 2 || y >= 10)": 0.5, "sum(y not in 1..4)": 2,
	"sum(y[1..3] * [1, 2, 3])": 17, "y[n]": 10, "sum(y[c(1, 1, 2)])": 7, "y[y > 3][2]": 5, "sum(y[y > 99])": 0,
	"sum(y[rev(group == 3)])": 3, "sum(y[rep([true, false], 3)])": 12, "sum(y[y > 4 ? group == 2 : false])": 5,
	"sum(y > 3 ? y : 0)": 19, "sum(ifelse(y > 3, 1, -1))": 0, "y[1] > 5 ? y[y[6]] : 2": 2,
	"sum(seq(0, 1, 0.1))": 5.5, "seq(3, 1)[3]": 1, "sum(1..y[1])": 6, "length(1..0)": 0, "sum(rep(y, 2))": 48,
	"integrate(s * mean(y), s, 0, y[1])": 18, "integrate(integrate(y[2], u, 0, s), s, 0, 2)": 2, "pi + 0 * n": math.Pi,
	"max([mean(y), median(y)])": 4, "sum(3 * (y / 10) == 0.3)": 2, "sum(y[3 * (y / 10) <= 0.3])": 2, "y[0.3 / (y[2] / 10)]": 4,
	"length(which(y > lag(y)))": 3, "mean(max(y), 0.2)": 10, "mean(y[1], 0.2)": 3, "mean(3, 0.2)": 1.6,
	"round(0.15, 1)": 0.1, "round(0.35, 1)": 0.3, "round(2.675, 2)": 2.67, "round(1.2345, 1.6)": 1.23, "round(-1250, -2)": -1200,
	"mean(y[1], y[2])": 2, "mean(y, group)": 35.0 / 12, "seq(0, y[2], 0.1)[4] - 0.3": 0, "sum(map(y, # * 2))": 48,
	"sum(filter(y, # > 4))": 15, "sum(integrate(2 * s, s, 0, y))": 152, "sum(sort(group)[2..3] == 'high')": 0,
	"skewness(y)^2": 27 * 27 * 27.0 / (28 * 28 * 28), "kurtosis(y)": 1460.0 * 6 / 56 / 56, "dot(y, group)": 54,
	"sum(dot([y, group], [2, -1]))": 37, "lag(y)[2]": 3, "lag(y, -2)[4]": 10, "sum(is_na(lag(y, 4)))": 4, "sum(is_na(lag(y, 9)))": 6,
	"tapply(y, group, 'var')[1]": 2, "tapply(y, group, 'length')[2]": 3, "tapply(y, -group, 'max')[1]": 10,
	"tapply(y, group, 'quantile', 0.25)[2]": 2.5, "tapply(y[y < 9], group[y < 9], 'sum')[3]": 0, "ave(y, group, 'min')[5]": 1,
	"p_adjust(y / 100, 'holm')[1]": 0.12, "p_adjust(y / 100, 'BH')[3]": 0.06,
	"mean(sqrt(y - 2)[!is_na(sqrt(y - 2))]^2)": 3.5, "sum(y > 2 && sqrt(y - 2) > 1)": 3, "sum(y < 2 || sqrt(y - 2) > 1)": 5,
	"sum(y < 7 ? y[y] : 0)": 16, "sum(`y`)": 24,
}

func TestValuesByHand(t *testing.T) {
	before := slices.Concat(y, group)
	for source, want := range byHand {
		f := mustCompile(t, source, &y, &group)
		for range 2 {
			if got, err := f(); err != nil || !(math.Abs(got-want) <= 1e-13*math.Abs(want)) {
				t.Errorf("%s = %v, %v; want %v", source, got, err, want)
			}
		}
	}
	if !slices.Equal(before, slices.Concat(y, group)) {
		t.Error("a formula changed the data")
	}
}

func TestNothingAllocates(t *testing.T) {
	for source := range byHand {
		f := mustCompile(t, source, &y, &group)
		if n := testing.AllocsPerRun(3, func() { _, _ = f() }); n > 0 && !strings.Contains(source, "integrate") { // whose pool may be emptied at any time
			t.Errorf("%s allocates %v times", source, n)
		}
	}
}

func TestSelectionIsSorting(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		x := make([]float64, 1+r.IntN(30))
		for i := range x {
			x[i] = float64(r.IntN(20))
		}
		inOrder, p := slices.Sorted(slices.Values(x)), r.Float64()
		h := p * float64(len(x)-1)
		below, above := inOrder[int(h)], inOrder[int(math.Ceil(h))]
		if got, want := quantile(slices.Clone(x), p), below+(h-math.Floor(h))*(above-below); !(math.Abs(got-want) < 1e-12) {
			t.Fatalf("quantile(%v, %v) = %v, want %v", x, p, got, want)
		}
		dropped := int(p / 2 * float64(len(x)))
		if got, want := trimmedMean(x, p/2), mean(inOrder[dropped:len(x)-dropped]); got != want {
			t.Fatalf("mean(%v, %v) = %v, want %v", inOrder, p/2, got, want)
		}
	}
}

func sameNumber(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func TestWrittenOutLoopsAreTheGeneralOne(t *testing.T) {
	values := []float64{0, math.Inf(1), math.Inf(-1), math.MaxFloat64, 5e-324, nan}
	for _, centre := range []float64{-0.3, 1, 2} {
		for step := -10; step <= 10; step++ {
			values = append(values, math.Float64frombits(math.Float64bits(centre)+uint64(step)))
		}
	}
	all, backwards := operand{values, -1}, operand{reversed(slices.Clone(values)), -1}
	got, want := make([]float64, len(values)), make([]float64, len(values))
	for _, f := range append(slices.Clip(table), sumOfProducts) {
		if f.loop == nil && f.relation == 0 {
			continue
		}
		kernel := f.kernel(2)
		for i, c := range values {
			one := operand{values[i : i+1], 0}
			for _, args := range [][]operand{{all, one}, {one, all}, {all, backwards}} {
				if f.one != nil {
					args = []operand{all}
				}
				kernel(got, args)
				if f.generalKernel(2)(want, args); !slices.EqualFunc(got, want, sameNumber) {
					t.Fatalf("%s with %v gives %v, want %v", f.name, c, got, want)
				}
			}
		}
	}
}

func TestOnlyWhatChangedIsWorkedOutAgain(t *testing.T) {
	calls := 0
	functions["counted"] = &function{name: "counted", least: 1, most: 1, one: func(x float64) float64 { calls++; return x }}
	defer delete(functions, "counted")
	s := NewScope(len(y))
	ys, groups := s.Column("y"), s.Column("group")
	first, _ := s.Number(mustParse(t, "sum(counted(y)[group == 1]) + sum(counted(y))"))
	second, _ := s.Number(mustParse(t, "max(counted(y))"))
	ys.Set(y)
	for _, labels := range [][]float64{group, reversed(slices.Clone(group))} {
		groups.Set(labels)
		a, _ := first.Number()
		b, _ := second.Number()
		if want := 24 + y[slices.Index(labels, 1)] + y[slices.Index(labels, 1)+1]; a != want || b != 10 {
			t.Errorf("got %v and %v, want %v and 10", a, b, want)
		}
	}
	if calls != len(y) || second.Uses(groups) || !first.Uses(groups) {
		t.Errorf("%d calls for %d rows", calls, len(y))
	}
}

func TestNaNIsNeverLost(t *testing.T) {
	for _, source := range []string{
		"median(X)", "quantile(X, 1)", "mean(X, 0.4)", "mad(X)", "IQR(X)", "max(X)", "min(X)", "sort(X)[6]", "rank(X)[1]",
		"order(X)[6]", "ave(y, X)[1]", "sum(X > 0)", "sum(X in [1])", "cummax(X)[6]", "max(unique(X))",
		"mean(y[y > 99])", "max(y[y > 99])", "median(y[y > 99])", "sd(y[group == 3])", "quantile(y, y[1])", "mean(y, y[1])",
		"skewness(X)", "kurtosis(X)", "dot(X, y)", "tapply(y, X, 'sum')[1]", "tapply(X, group, 'median')[1]", "sum(7 in X)",
		"p_adjust(X / 9, 'BH')[2]", "sum(X > 0 && y > 0)", "sum(integrate(s * X, s, 0, 1))", "sum(pmin(X, 0))",
	} {
		if got, err := mustCompile(t, strings.ReplaceAll(source, "X", "sqrt(y - 2)"), &y, &group)(); err != nil || !math.IsNaN(got) {
			t.Errorf("%s = %v, %v; want NaN", source, got, err)
		}
	}
}

func TestFaultsOfTheData(t *testing.T) {
	for source, want := range map[string]error{
		"sum(y[group == 1] - y[group == 2])": errLengths, "sum(y - y[group == 3])": errLengths, "cor(y[y > 1], y)": errLengths,
		"sum(y[y > 1][group == 1])": errLengths, "sum(ave(y, y[y > 1]))": errLengths, "y[y > 4][3]": errPosition,
		"y[mean(y) / 3]": errPosition, "sum(y[sqrt(y - 2) > 0])": errCondition, "sum(1..(1e9 * y[1]))": errCount,
		"sum(rep(y, -y[1]))": errTimes, "sum(p_adjust(y, 'BH'))": errProbability, "sum(lag(y, y[1] / 2))": errLag,
	} {
		if _, err := mustCompile(t, source, &y, &group)(); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", source, err, want)
		}
	}
}

func TestFaultsOfTheFormula(t *testing.T) {
	for source, want := range map[string]string{
		"y - mean(y)": "gives 6 numbers where one is needed", "y[group == 1]": "a varying count",
		"sum(y * [1, 2])": "length 6 and 2", "sum(y[y > 0] + y + diff(y))": "length 6 and 5", "cor(y, 1)": "length 6 and 1",
		"sum(y[true])": "length 6 and 1", "y[0]": "from 1", "y[7]": "from 1", "y[-1]": "from 1", "y[1.5]": "from 1",
		"maen(y)": `did you mean "mean"`, "mean(z)": `unknown name "z"`, "sd(y, 1)": "cannot take 2", "quantile(y)": "cannot take 1",
		"quantile(y, 95)": "from 0 to 1", "mean(y, 20)": "from 0 to 0.5",
		"sum(p_adjust(y, 'hlom'))": `did you mean "holm"`, "sum(tapply(y, group, 'sort'))": "unknown summary",
		"sum(tapply(y, group, 1))": "word in quotes", "sum(dot([y, y], [1, 2, 3]))": "2 columns, and 3 numbers",
		`sum(group == "hihg")`: `did you mean "high"`, "sum(group == 0)": "numbered from 1 to 3", `sum(y == "0")`: "is text",
		"y.a": "is text", "{a: 1}": "is a table", "sum(1..1e12)": "far beyond", "sum(seq(1, 2, 0))": "cannot get from",
		"integrate(sort(s * y), s, 0, 1)": "single numbers", "integrate(y, 0, 1)": "write an integral",
		`readFile("x")`: "unknown function", "now()": "unknown function", "system(1)": "unknown function",
	} {
		if _, _, err := compile(source, &y, &group); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}

func TestANumberThatIsAnotherGroupsLabel(t *testing.T) {
	for source, want := range map[string]int{"sum(group == 1) + sum(group != 1)": 1, "sum(group == 2)": 0, `sum(group == "1")`: 0} {
		if s, _, err := compile(source, &y, &group); err != nil || len(s.Warnings) != want {
			t.Errorf("%s: %v; want %d warning(s)", source, err, want)
		}
	}
}

func FuzzFormula(f *testing.F) {
	for source := range byHand {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if strings.Contains(source, "integrate") {
			t.Skip("nested integrals take any time")
		}
		if _, evaluate, err := compile(source, &y, &group); err == nil {
			first, _ := evaluate()
			if second, _ := evaluate(); math.Float64bits(first) != math.Float64bits(second) {
				t.Errorf("%s gave %v and then %v", source, first, second)
			}
		}
	})
}

func BenchmarkDifferenceOfMeans(b *testing.B) {
	y, group := slices.Repeat(y, 10), slices.Repeat(group, 10)
	f := mustCompile(b, "mean(y[group == 1]) - mean(y[group == 2])", &y, &group)
	for b.Loop() {
		_, _ = f()
	}
}

func BenchmarkPerRow(b *testing.B) {
	s, x := NewScope(600), slices.Repeat(y, 100)
	x1, x2 := s.Column("x1"), s.Column("x2")
	f, _ := s.PerRow(mustParse(b, "exp(-1 + dot(x, [0.4, 0.2])) * (x1 > 2)"))
	for b.Loop() {
		x1.Set(x)
		x2.Set(x)
		_, _ = f.Values()
	}
}
