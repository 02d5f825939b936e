package methods_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/sim/spec"
)

var sameOutcomes = cmp.Options{cmpopts.EquateApprox(1e-12, 0), cmpopts.IgnoreUnexported(sim.Outcome{})}

// holed returns 60 rows with a number x, a factor site and a column that no method reads.
func holed(kind sim.Kind, groups int) *sim.Dataset {
	r := rand.New(rand.NewPCG(1, 2))
	d := &sim.Dataset{Kind: kind, Covariates: []sim.Column{{Name: "x"}, {Name: "site", Levels: []string{"a", "b", "c"}}, {Name: "unread"}}}
	if groups > 1 {
		d.Groups = []string{"p", "q", "r"}[:groups]
	}
	for i := range 60 {
		if kind == sim.Sample {
			d.Y = append(d.Y, r.NormFloat64())
		} else {
			d.Time, d.Status = append(d.Time, r.ExpFloat64()), append(d.Status, uint8(min(r.IntN(4), 1)))
		}
		if groups > 1 {
			d.Group = append(d.Group, int32(i%groups))
		}
		for j, x := range []float64{r.NormFloat64(), float64(1 + r.IntN(3)), math.NaN()} {
			d.Covariates[j].Values = append(d.Covariates[j].Values, x)
		}
	}
	return d
}

func without(d *sim.Dataset, rows ...int32) *sim.Dataset {
	var kept []int32
	for i := range int32(d.Len()) {
		if len(rows) > 0 && rows[0] == i {
			rows = rows[1:]
		} else {
			kept = append(kept, i)
		}
	}
	var part sim.Dataset
	part.Select(d, kept)
	return &part
}

func TestMethodsUseTheRowsCompleteInTheirColumns(t *testing.T) {
	// Row 1 lacks y or the time, row 2 the status, row 3 the group, row 4 x and row 5 the site.
	for _, c := range []struct {
		call   string
		kind   sim.Kind
		groups int
		lost   []int32
	}{
		{"t-test", sim.Sample, 2, []int32{1, 3}},
		{"anova", sim.Sample, 3, []int32{1, 3}},
		{"shapiro-wilk", sim.Sample, 1, []int32{1}},
		{"anderson-darling; null=normal", sim.Sample, 1, []int32{1}},
		{"expression; estimate=sum(x) / n", sim.Sample, 2, []int32{4}},
		{`expression; estimate=sum(y[site == "b"]) / n`, sim.Sample, 2, []int32{1, 5}},
		{"logrank", sim.RightCensored, 2, []int32{1, 2, 3}},
		{"kaplan-meier; at=1; population=q", sim.RightCensored, 2, []int32{1, 2, 3}},
		{"cox; terms=x", sim.RightCensored, 2, []int32{1, 2, 4}},
		{`cox; terms=["site", "group"]`, sim.RightCensored, 2, []int32{1, 2, 3, 5}},
		{"km-integral; phi=x * time", sim.RightCensored, 1, []int32{1, 2, 4}},
	} {
		want := outcomesOfCall(t, c.call, without(holed(c.kind, c.groups), c.lost...))
		d := holed(c.kind, c.groups)
		if c.kind == sim.Sample {
			d.Y[1] = math.NaN()
		} else {
			d.Time[1], d.NoStatus = math.NaN(), make([]bool, d.Len())
			d.NoStatus[2] = true
		}
		if c.groups > 1 {
			d.Group[3] = -1
		}
		d.Covariates[0].Values[4], d.Covariates[1].Values[5] = math.NaN(), math.NaN()
		if diff := cmp.Diff(want, outcomesOfCall(t, c.call, d), sameOutcomes); diff != "" {
			t.Errorf("%s:\n%s", c.call, diff)
		}
	}
}

func TestFactorsAreRegressedOnByTheirIndicators(t *testing.T) {
	for _, method := range []string{"cox", "stute-regression"} {
		factor, dummies := holed(sim.RightCensored, 1), holed(sim.RightCensored, 1)
		factor.Covariates, dummies.Covariates = factor.Covariates[1:2], []sim.Column{{Name: "site b"}, {Name: "site c"}}
		for _, level := range factor.Covariates[0].Values {
			for j := range dummies.Covariates {
				dummies.Covariates[j].Values = append(dummies.Covariates[j].Values, map[bool]float64{true: 1}[int(level) == j+2])
			}
		}
		if diff := cmp.Diff(outcomesOfCall(t, method, dummies), outcomesOfCall(t, method, factor), sameOutcomes); diff != "" {
			t.Errorf("%s:\n%s", method, diff)
		}
	}
}

// anySize is the method `of`, prepared for data of any size.
var anySize = sim.Method{
	Name: "any-size", Params: []sim.Param{{Name: "of", Type: sim.Inner()}},
	Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
		setting.Shape.Varies = true
		inner, err := setting.Prepare(args.Get("of"))
		return inner, sim.At("of", err)
	},
}

func TestOnePreparedMethodServesSubsetsOfEverySize(t *testing.T) {
	registry, all := builtInRegistry(), without(holed(sim.Sample, 1))
	registry.AddMethod(anySize)
	for call, of := range map[string]string{
		"shapiro-wilk":                    "shapiro-wilk",
		"cvm; null=normal":                `{ use = "cvm", null = { dist = "normal" } }`,
		"t-test":                          `{ use = "any-size", of = "t-test" }`,
		"expression; estimate=sum(y) / n": `{ use = "expression", estimate = "sum(y) / n" }`,
	} {
		cell, err := spec.Call{Method: "any-size", Args: []string{"of=" + of}, Confidence: 0.9}.Prepare(registry, all.Shape())
		if err != nil {
			t.Fatal(err)
		}
		apply, err := cell.Procedure.Start(sim.NewWorker(t.Context()))
		if err != nil {
			t.Fatal(err)
		}
		var part sim.Dataset
		for _, rows := range [][]int32{{0, 1, 2, 3, 4}, {9, 9, 3, 4, 7, 8, 20}, {5, 6, 7, 8, 9}} {
			var result sim.Result
			part.Select(all, rows)
			result.Reset(cell.Procedure.Targets)
			if err := apply(&part, random.New(random.Xoshiro), &result); err != nil {
				t.Fatal(err)
			}
			result.FillP(cell.Procedure.Targets)
			if diff := cmp.Diff(outcomesOfCall(t, call, &part), result.Outcomes, sameOutcomes); diff != "" {
				t.Errorf("%s on rows %v:\n%s", call, rows, diff)
			}
		}
	}
}

func TestInnerMethodsInASpec(t *testing.T) {
	load := func(methods string, innerVersion int) (*spec.Study, error) {
		registry := builtInRegistry()
		registry.AddMethod(anySize)
		tTest, _ := registry.Method("t-test")
		tTest.Version = innerVersion
		text := "[data]\ngenerator = 'sample'\nn = 9\ndistribution = { dist = 'normal' }\n[methods]\n" + methods
		return spec.Load("s.toml", registry, spec.Options{ReadFile: func(string) ([]byte, error) { return []byte(text), nil }})
	}
	keyOf := func(methods string, innerVersion int) spec.Key {
		study, err := load(methods, innerVersion)
		if err != nil {
			t.Fatal(err)
		}
		scenario, _ := study.Scenario(0)
		return scenario.Cells[0].Key
	}
	const named = "a = { use = 'any-size', of = 'b' }\nb = { use = 't-test', mu = 1, truth = 0 }"
	if keyOf(named, 1) != keyOf("a = { use = 'any-size', of = { use = 't-test', mu = 1 } }", 1) {
		t.Error("a method's name and its table give different keys")
	}
	if keyOf(named, 1) == keyOf(named, 2) {
		t.Error("the inner method's version is not in the key")
	}
	for methods, want := range map[string]string{
		"a = { use = 'any-size', of = 'b' }\nb = { use = 'any-size', of = 'a' }": "s.toml:6: methods.a.of: methods are built on each other in a cycle: b → a → b",
		"mine = { use = 'any-size', of = 'mien' }":                               `s.toml:6: methods.mine.of: no method is called "mien" (did you mean "mine"?)`,
		"a = { use = 'any-size', of = { use = 't-test', nu = 1 } }":              `s.toml:6: methods.a.of: unknown parameter "nu"`,
		"a = { use = 'any-size', of = 'logrank' }":                               "s.toml:6: methods.a.of: logrank needs right-censored lifetimes, but the data are samples",
	} {
		if _, err := load(methods, 1); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}
