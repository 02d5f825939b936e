package spec

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"unicode/utf16"

	"simstudy/sim"
)

// testRegistry has a generator and a method with a parameter of every type.
func testRegistry() *sim.Registry {
	family := &sim.Family{Noun: "distribution", Tag: "dist"}
	family.Cases = []sim.Case{
		{Name: "exponential", Params: []sim.Param{{Name: "rate", Type: sim.Number().Above(0), Default: sim.NumberValue(1)}}},
		{Name: "mixture", Params: []sim.Param{{Name: "of", Type: sim.ListOf(sim.Tagged(family)), Help: "its parts"}}},
	}
	r := new(sim.Registry)
	r.AddGenerator(sim.Generator{Name: "g", Params: []sim.Param{
		{Name: "n", Type: sim.Integer(1, sim.MaxSize), Default: sim.NumberValue(10)},
		{Name: "x", Type: sim.Either(sim.Number(), sim.Bool(), sim.ListOf(sim.Number())), Optional: true},
		{Name: "law", Type: sim.Tagged(family).VaryingWith("covariates"), Optional: true},
		{Name: "covariates", Type: sim.MapOf(sim.Tagged(family)), Optional: true},
		{Name: "rate", Type: sim.Formula("t"), Optional: true},
		{Name: "side", Type: sim.Text("less", "greater"), Optional: true},
		{Name: "args", Type: sim.Free(), Optional: true},
		{Name: "file", Type: sim.File(), Optional: true},
	}, Prepare: func(args sim.Value) (*sim.Source, error) {
		if args.Get("law").Get("rate").Float() == 13 {
			return nil, sim.At("law", sim.At("rate", errors.New("unlucky")))
		}
		return &sim.Source{Shape: sim.Shape{Kind: sim.Sample}, NewDraw: func(*sim.Worker) (sim.Draw, error) { return nil, nil }}, nil
	}})
	prepare := func(args sim.Value, _ sim.Setting) (*sim.Procedure, error) {
		p := &sim.Procedure{NewApply: func(*sim.Worker) (sim.Apply, error) { return nil, nil }}
		for _, t := range args.Get("at").List() {
			p.Targets = append(p.Targets, sim.Target{Name: t.String(), Time: t.Float(), Timed: true, Yields: sim.Estimate})
		}
		return p, nil
	}
	r.AddMethod(sim.Method{Name: "m", Prepare: prepare, Params: []sim.Param{
		{Name: "weights", Type: sim.ListOf(sim.Number()), Optional: true},
		{Name: "at", Type: sim.ListOf(sim.Number()), Optional: true},
		{Name: "phi", Type: sim.ListOf(sim.ColumnFormula()), Optional: true},
		{Name: "note", Type: sim.Text(), Optional: true},
	}})
	r.AddMethod(sim.Method{Name: "counts", Accepts: []sim.Kind{sim.Multinomial}, Prepare: prepare})
	return r
}

// compose puts top on line 1, data on line 4 and the method's keys on line 6,
// if each is one line.
func compose(top, data, method string) string {
	return top + "\n[data]\ngenerator = \"g\"\n" + data + "\n[methods]\nM = { use = \"m\"" + method + " }\n"
}

func parse(source string) (*Study, error) {
	return Load("s.toml", testRegistry(), Options{ReadFile: func(path string) ([]byte, error) {
		if path != "s.toml" {
			return nil, fs.ErrNotExist
		}
		return []byte(source), nil
	}})
}

func first(t *testing.T, source string) *Scenario {
	t.Helper()
	study, err := parse(source)
	if err != nil {
		t.Fatal(err)
	}
	scenario, err := study.Scenario(0)
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

func TestGridForms(t *testing.T) {
	study, err := parse(compose(`
[grid]
size = [{ n = 10, k = "2 * n" }, { k = 5, n = 30 }]
r = "seq(0.1, 0.3, 0.1)"
where = 'r == 0.3 || (n == 10 && shape == "b")'
[grid.shape]
b = { dist = "exponential", rate = "r" }
a = { dist = "exponential" }`, `law = "shape"`+"\n"+`n = "size.n + k"`, ""))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for i := range study.Len() {
		scenario, _ := study.Scenario(i)
		got = append(got, fmt.Sprint(study.Describe(i), " ", scenario.Data.Get("n"), " ", scenario.Data.Get("law").Get("rate")))
	}
	want := `n=10, k=20, r=0.1, shape=b 30 0.1
n=10, k=20, r=0.2, shape=b 30 0.2
n=10, k=20, r=0.3, shape=b 30 0.3
n=10, k=20, r=0.3, shape=a 30 1
n=30, k=5, r=0.3, shape=b 35 0.3
n=30, k=5, r=0.3, shape=a 35 1`
	if strings.Join(got, "\n") != want {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestExpressions(t *testing.T) {
	const names = `
[grid]
mean = [3]
duration = ["1/4"]
kind = ["halves"]
law = ["t(3)"]
alpha = [2]
tied = [{ ages = "2-4" }]
[define]
pair = ["2 * alpha", [1, "1/2"]]
twice = "2 * later"
later = "mean + 1"
cell = { n = "twice", tag = "text" }
max = 7`
	for source, want := range map[string]string{
		"mean * duration": "0.75", "cell.n": "8", "max(max, 9)": "9", "mean([1, mean])": "2", "7 / 2": "3.5",
		"seq(-0.3, 0.3, 0.1)": "[-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]", "seq(3, 1)": "[3, 2, 1]", "seq(0, 1, 0.4)": "[0, 0.4, 0.8]",
		"10 ^ (1..3)": "[10, 100, 1000]", "c(rep(0.5, 2), [1, 2] / 2)": "[0.5, 0.5, 0.5, 1]", "[4, 5][2]": "5",
		"map(filter(1..4, # > 2), # * mean)": "[9, 12]", "sum(1..4) + len(1..4)": "14", "3 * 0.1 == 0.3": "true",
		"kind == 'halves' && cell.tag in ['text']": "true", "kind != 'halves' ? 1 / [] : 2": "2", "duration == '1/4'": "true",
		"law == 't(3)' && ages == '2-4'": "true", "pair == [4, [1, 0.5]]": "true", "pair == [4, [1, 0.6]]": "false",
		"cell == {tag: 'text', n: 8}": "true", "inf == -inf": "false", "-inf < inf": "true",
		"round(integrate(s * mean, s, 0, 2), 9)": "6", "mean not in [1, 2]": "true",
	} {
		if got := first(t, compose(names, fmt.Sprintf("x = %q", source), "")).Data.Get("x").String(); got != want {
			t.Errorf("%s = %s, want %s", source, got, want)
		}
	}
}

func TestFormulasKeepOnlyTheirVariables(t *testing.T) {
	scenario := first(t, compose("grid = { a = [2], side = ['less'] }\ndefine = { H = 'a * t' }",
		`rate = "exp(-H) + a^2"
covariates = { z = { dist = "exponential" } }
law = { dist = "exponential", rate = "a + z" }
side = "side"
args = { a = "a / 4", b = "two.sided", c = "1/2", d = ["a", "mean"] }`, `, phi = "sd(y) / sqrt(n * a)"`))
	for got, want := range map[string]string{
		scenario.Data.Get("rate").Text():                   "(exp((-(2 * t))) + 4)",
		scenario.Data.Get("law").Get("rate").Text():        "(2 + z)",
		scenario.Data.Get("side").Text():                   "less",
		scenario.Data.Get("args").String():                 `{ a = 0.5, b = "two.sided", c = "1/2", d = [2, "mean"] }`,
		scenario.Cells[0].Args.Get("phi").List()[0].Text(): "(sd(y) / sqrt((n * 2)))",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTruth(t *testing.T) {
	for truth, want := range map[string]string{
		`"t / 2"`: "1 2", `[7, "t"]`: "7 4", `{ 4 = 9 }`: "NaN 9",
		`"[2, 4] * t"`: "4 16", `"[t, 3 * t]"`: "2 12", `"t > 3 ? [1, 2] : [3, 4]"`: "3 2", `"[2, 4] / 2"`: "1 2",
	} {
		cell := first(t, compose("", "", ", at = [2, 4], truth = "+truth)).Cells[0]
		if got := fmt.Sprint(cell.Truth("2", 0), cell.Truth("4", 1)); got != want {
			t.Errorf("truth = %s gives %s, want %s", truth, got, want)
		}
	}
	cell := first(t, compose("grid = { t = [5] }", "", `, truth = "t", theory = { bias = "1 / t" }`)).Cells[0]
	if cell.Truth("", 0) != 5 || cell.Truth("2", 0) != 2 || cell.Theory("bias", "", 0) != 0.2 || !math.IsNaN(cell.Theory("mse", "", 0)) {
		t.Error("t is not the factor for a target without a time, and the time otherwise")
	}
}

// The canonical form keys every stream, so this value must never change.
func TestCanonicalForm(t *testing.T) {
	const want = `{generator="g",law={dist="mixture",of=[{dist="exponential"},{dist="exponential",rate=0.5}]},n=1e+06,rate=<(1 / (1 + t))>}`
	for _, data := range []string{
		"n = 1000000\nrate = '1/(1+t)'\nlaw = { dist = 'mixture', of = [{ dist = 'exponential' }, { dist = 'exponential', rate = 0.5 }] }",
		"law = { of = [{ dist = 'exponential', rate = 1 }, { rate = '1 / 2', dist = 'exponential' }], dist = 'mixture' }\nrate = '1 / ((2 - 1) + t)'\nn = '0.1 * 1e7'",
	} {
		study, err := parse(compose("", data, ""))
		if err != nil {
			t.Fatal(err)
		}
		if got, _, _ := (resolver{scope: study.scope(0)}).data(study.data, study.data); got.canonical != want {
			t.Errorf("got %s", got.canonical)
		}
	}
}

func TestLastBitsChangeTheStoredKeyButNotTheStream(t *testing.T) {
	scenario := func(x float64) *Scenario {
		return first(t, compose("", fmt.Sprintf("x = %v\nrate = 't * %[1]v'", x), fmt.Sprintf(", weights = %v", x)))
	}
	for _, x := range []float64{0.3, 100, math.Exp(-0.2), 1e-7 / 3} {
		a, b, other := scenario(x), scenario(math.Nextafter(x, 0)), scenario(x*(1+1e-10))
		if a.Stream != b.Stream || a.Cells[0].Stream != b.Cells[0].Stream || a.Key == b.Key || a.Stream == other.Stream {
			t.Errorf("wrong near %v", x)
		}
	}
}

var faults = []struct{ top, data, method, want string }{
	{"", "", ", weigths = 1", `s.toml:6: methods.M: unknown parameter "weigths" (did you mean "weights"?)`},
	{"replicatons = 5", "", "", `s.toml:1: unknown key "replicatons" (did you mean "replications"?)`},
	{"Seed = 5", "", "", `s.toml:1: unknown key "Seed" (did you mean "seed"?)`},
	{"", "", " }\nN = { use = 'cuonts'", `s.toml:7: methods.N.use: unknown method "cuonts" (did you mean "counts"?)`},
	{"", "", " }\nN = { use = 'counts'", `s.toml:7: methods.N: counts needs multinomial counts, but the data are samples`},
	{"", "", " }\ndata = { use = 'm'", `s.toml:7: methods.data: a method cannot be called "data"`},
	{"grid = { size = [4] }", "n = 'true ? 1 : szie'", "", `s.toml:4: data.n: unknown name "szie" (did you mean "size"?)`},
	{"define = { a = 'b', b = 'a + 1' }", "", "", `s.toml:1: define.a: definitions form a cycle: a → b → a`},
	{"define = { a = { dist = 'mixture', of = ['a'] } }", "law = 'a'", "", `s.toml:1: define.a: definitions form a cycle`},
	{"define = { a = 'nothing' }", "", "", `s.toml:1: define.a: unknown name "nothing"`},
	{"grid = { n = [1, 100.5] }", "n = 'n'", "", `s.toml:4: data.n: expected a whole number from 1 to 100000000, got 100.5 (scenario n=100.5)`},
	{"", "n = -100", "", `got -100`},
	{"", "n = 1e9", "", `s.toml:4: data.n: 1000000000 is over the limit of 100000000`},
	{"", "x = nan", "", `got NaN`},
	{"", "x = []", "", `s.toml:4: data.x: the list is empty`},
	{"", "x = 1979-05-27", "", `s.toml:4: data.x: a date or time`},
	{"", "law = { dist = 'mixture', of = [\n{ dist = 'exponential' },\n{ dist = 'exponential', rate = 0 }] }", "", `s.toml:6: data.law.of[2].rate: expected a number > 0, got 0`},
	{"", "[data.law]\ndist = 'mixture'\n[[data.law.of]]\ndist = 'expnential'\n[[data.law.of]]\ndist = 'exponential'", "", `s.toml:7: data.law.of[1].dist: unknown distribution "expnential"`},
	{"", "law = { dist = 'mixture' }", "", `s.toml:4: data.law: "of" is missing: its parts`},
	{"define = { f = { dist = 'exponential', rate = 13 } }", "law = 'f'", "", `s.toml:1: define.f.rate: unlucky`},
	{"", "rate = 'expp(t)'", "", `s.toml:4: data.rate: unknown function "expp"`},
	{"", "file = 'none.R'", "", `s.toml:4: data.file: cannot read none.R: file does not exist`},
	{"", "", ", at = [1, 2], truth = [1]", `s.toml:6: methods.M.truth: it lists 1 values for the 2 targets`},
	{"", "", ", at = [1, 1]", `the target "1" is listed twice`},
	{"grid = { s = { normal = 1, skewed = 2 }, where = 's != \"skwed\"' }", "", "", `s.toml:1: grid.where: s has no level "skwed" (did you mean "skewed"?)`},
	{"grid = { s = ['a', 'b'] }", `n = 'true ? 1 : s in ["a", "B"]'`, "", `s.toml:4: data.n: s has no level "B"`},
	{"grid = { n = [1, 2], where = 'n != c(1, 3)' }", "", "", `write x in [1, 2]`},
	{"grid = { n = [1, 2], where = 'n not in [1..5]' }", "", "", `x in 1..5`},
	{"grid = { r = '0.1..0.5' }", "", "", `a range runs between whole numbers, not 0.1`},
	{"[grid.s]\na = 1\nwhere = 's > 0'", "", "", `s.toml:3: grid.s.where: here it would be a level of s; move it above [grid.s]`},
	{"[grid]\nalpha = [0.01, 0.05]", "", "", `s.toml:2: grid.alpha: no expression uses this name`},
	{"[define]\nseed = 5", "", "", `s.toml:2: define.seed: no expression uses this name`},
	{"grid = { a = ['sqr(2)'] }", "x = '2 * a'", "", `unknown function "sqr"`},
	{"define = { a = ['a', 1], b = ['b', 1] }", "x = 'a == b'", "", `cycle`},
	{"grid = { r = { from = 1, to = 4, by = 2 } }", "", "", `s.toml:1: grid.r: a table gives named levels; write a range as r = "seq(`},
	{"", "law = 'exponential'", "", `s.toml:4: data.law: write it as { dist = "exponential" }`},
	{"alpha = 0.01, 0.05", "", "", `write a list as [1, 2, 3]`},
	{"[grid]", "", "", `s.toml:1: grid: the grid is empty`},
	{"grid = { n = [] }", "", "", `s.toml:1: grid.n: the factor has no levels`},
	{"grid = { n = [1], where = 'n > 1' }", "", "", `s.toml:1: grid.where: it keeps no scenario`},
	{"grid = { n = [1, 1.0] }", "", "", `the level 1 is listed twice`},
	{"grid = { n = [1], k = '2 * n' }", "", "", `s.toml:1: grid.k: the factor "n" cannot be used here`},
	{"grid = { level = [1] }", "", "", `a factor cannot be called "level"`},
	{"grid = { a = [{ n = 1 }, { k = 1 }] }", "", "", `grid.a[2]: tied factors need the keys n`},
	{"grid = { r = 'seq(0, 1, 1e-13)' }", "", "", `s.toml:1: grid.r: the list would have 1e+13 elements, over the limit of 1,000,000`},
	{"grid = { a = '1..1001', b = '1..1000' }", "", "", `1001000 scenarios, over the limit of 1,000,000`},
	{"replications = 1e13", "", "", `s.toml:1: replications: 10000000000000 is over the limit of 1000000000000`},
	{"alpha = [0.05, 5]", "", "", `s.toml:1: alpha[2]: expected a number > 0 and < 1, got 5`},
	{"seed = 1.5", "", "", `s.toml:1: seed: expected a whole number`},
	{"name = '../up'", "", "", `s.toml:1: name: "../up" cannot name the study's folder`},
	{"title = “Power”", "", "", `curly quotes`},
	{"alpha = .05", "", "", `write 0.5, not .5`},
	{"labels = { N = 'x' }", "", "", `s.toml:1: labels: unknown factor, level or method "N"`},
	{"grid = { a = [1, 2] }\ncompare = { null = { a = 0 } }", "", "", `s.toml:2: compare.null.a: 0 is not a level of a`},
	{"x = " + strings.Repeat("[", 100_000), "", "", `s.toml:1: the spec is nested over the limit of 64 deep`},
	{strings.Repeat("a.", 100) + "a = 1", "", "", `nested over the limit of 64 deep`},
}

func TestFaultsNameTheirPlaceAndCause(t *testing.T) {
	for _, f := range faults {
		_, err := parse(compose(f.top, f.data, f.method))
		if _, typed := errors.AsType[*Error](err); !typed || !strings.Contains(err.Error(), f.want) {
			t.Errorf("got  %v\nwant %s", err, f.want)
		}
	}
	if _, err := parse(compose("#"+strings.Repeat(" ", maxBytes), "", "")); err == nil || !strings.Contains(err.Error(), "limit of 4 MiB") {
		t.Error(err)
	}
}

func TestLargeGridIsRefusedAfterFewScenarios(t *testing.T) {
	var prepared atomic.Int64
	registry := testRegistry()
	registry.AddGenerator(sim.Generator{Name: "counted", Params: []sim.Param{{Name: "n", Type: sim.Integer(1, 1000)}}, Prepare: func(sim.Value) (*sim.Source, error) {
		prepared.Add(1)
		return &sim.Source{NewDraw: func(*sim.Worker) (sim.Draw, error) { return nil, nil }}, nil
	}})
	source := strings.Replace(compose("grid = { a = '1..1000', b = '1..1000' }", "n = 'abs(a - 900)'", ""), `"g"`, `"counted"`, 1)
	_, err := Load("s.toml", registry, Options{ReadFile: func(string) ([]byte, error) { return []byte(source), nil }})
	if err == nil || !strings.Contains(err.Error(), "a=900") || prepared.Load() > 4000 {
		t.Errorf("%v, after %d scenarios", err, prepared.Load())
	}
}

func TestDefinitionsCannotExplode(t *testing.T) {
	for key, step := range map[string]string{"args": "[d%[1]d, d%[1]d]", "rate": "d%[1]d + d%[1]d + t"} {
		define := "[define]\nd0 = 1\n"
		for i := range 60 {
			define += fmt.Sprintf("d%d = '%s'\n", i+1, fmt.Sprintf(step, i))
		}
		if _, err := parse(compose(define, key+" = 'd60'", "")); err == nil || !strings.Contains(err.Error(), "over the limit") {
			t.Errorf("%s: %v", key, err)
		}
	}
}

func TestEncodings(t *testing.T) {
	source := compose(`title = "Cramér"`, "n = 7", "")
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(source)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, saved := range []string{"\ufeff" + source, strings.ReplaceAll(source, "\n", "\r\n"), string(wide), strings.ReplaceAll(source, "é", "\xe9")} {
		if study, err := parse(saved); err != nil || study.Text != source || study.Title != "Cramér" {
			t.Errorf("%q: %v", saved, err)
		}
	}
}

func TestMatchingNull(t *testing.T) {
	study, err := parse(compose("grid = { size = [{ n = 1, r0 = 0.1 }, { n = 2, r0 = 0.3 }], r = 'seq(0.1, 0.3, 0.1)' }\ncompare = { null = { r = 'r0' } }", "", ""))
	if err != nil || fmt.Sprint(study.Null) != "[0 0 0 5 5 5]" {
		t.Error(study, err)
	}
}

func TestCall(t *testing.T) {
	cell, err := Call{Method: "m", Args: []string{"weights=[1, 2]", "at=1/2", "note=a b # c", "phi=mean(y)"}}.Prepare(testRegistry(), sim.Shape{Kind: sim.Sample})
	if err != nil || cell.Args.String() != `{ use = "m", weights = [1, 2], at = [0.5], phi = ["mean(y)"], note = "a b # c" }` {
		t.Error(cell.Args, err)
	}
}

func FuzzLoad(f *testing.F) {
	for _, fault := range faults[:len(faults)-2] {
		f.Add(compose(fault.top, fault.data, fault.method))
	}
	f.Add(compose("[grid]\na = [{ n = 1, k = '2 * n' }]\n[grid.b]\nc = '''map(1..3, # + n)'''\n[define]\nd = { e = \"b[1]\" }", "x = 'd.e'\nargs = ['d']", ", phi = 'y[b]', truth = 't'"))
	f.Fuzz(func(t *testing.T, source string) {
		study, err := parse(source)
		if fault, ok := errors.AsType[*Error](err); err != nil && (!ok || fault.File != "s.toml" || strings.Contains(err.Error(), "panicked")) {
			t.Errorf("an error without a place: %v", err)
		}
		if err == nil && (study.Len() == 0 || len(study.Methods) == 0) {
			t.Error("an empty study")
		}
	})
}
