package observed

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/sim"
)

var (
	anyKind    = &sim.Method{Name: "own"}
	onSamples  = &sim.Method{Name: "t", Accepts: []sim.Kind{sim.Sample}}
	onCounts   = &sim.Method{Name: "fit", Accepts: []sim.Kind{sim.Multinomial}}
	lifetimes  = []sim.Kind{sim.RightCensored}
	integral   = &sim.Method{Name: "integral", Accepts: lifetimes, Params: []sim.Param{{Name: "phi", Type: sim.ListOf(sim.ColumnFormula())}}}
	regression = &sim.Method{Name: "cox", Accepts: lifetimes, Params: []sim.Param{{Name: "terms"}}}
	model      = &sim.Method{Name: "lm", Accepts: []sim.Kind{sim.Sample, sim.Table}, Params: []sim.Param{{Name: "formula"}}}
	outside    = &sim.Method{Name: "r"}
	incidence  = &sim.Method{Name: "partial-transition", Accepts: curve.Accepts, Params: curve.Params}
	curve      = &sim.Method{Name: "km", Accepts: []sim.Kind{sim.RightCensored, sim.CompetingRisks}, Params: []sim.Param{{Name: "cause"}}}
)

func describe(d *sim.Dataset) string {
	text := fmt.Sprintf("%v %q", d.Kind, d.Groups)
	for _, v := range d.Shape().Variables() {
		name := v.Name
		if name != frame.Group || d.Groups != nil {
			text += fmt.Sprintf(" %s%v", name, v.Values(d, new([]float64)))
			if v.Covariate >= 0 && v.Levels != nil {
				text += fmt.Sprintf("%q", v.Levels)
			}
			text += v.Within
		}
	}
	return text
}

// read returns the data set and its notes, or the error, as text.
func read(text string, q Request) string {
	file, err := datafile.FromBytes("f", []byte(text))
	if err != nil {
		return err.Error()
	}
	q.Prepare = func(shape sim.Shape) (*sim.Procedure, error) {
		if q.Method == onSamples && len(shape.Groups) > 2 {
			return nil, errors.New("too many groups")
		}
		reads := slices.Concat(shape.Kind.Roles(), []string{"group"}, q.mentioned(nil))
		if q.regressesOnAll() {
			reads = shape.Columns()
		}
		if q.Method == model {
			reads = q.mentioned(nil)
		}
		return &sim.Procedure{Reads: reads, AllRows: q.Method == anyKind}, nil
	}
	d, notes, err := Read(file, q)
	if err != nil {
		return err.Error()
	}
	return strings.Join(append([]string{describe(d)}, notes...), " | ")
}

func TestRead(t *testing.T) {
	const gaps = "time,status,Blood Pressure,id,log\n1,1,NA,a,x\n2,0,80,b,x\nNA,1,90,c,x\n"
	const pbc, typo = "time,status\n5,0\n7,1\n8,2\n", "y,x\n1,10\n2,20\n4,3O\n"
	table := sim.Table.String() + " "
	const lung = "time,status\n5,1\n7,2\n"
	for _, c := range []struct {
		text string
		q    Request
		want string // a prefix if it ends in a space
	}{
		{"y,group\n1,b\n2,A\n3,\nNA,c\n", Request{Method: onSamples},
			`samples ["A" "b"] y[1 2] group[2 1] | f: left out 2 of 4 rows with missing values in y, group (the first on line 4); 2 rows used`},
		{"y,group\n1,10\n2,9.0\n3,9\n", Request{Method: onSamples}, `samples ["9" "10"] y[1 2 3] group[2 1 1]`},
		{"y,group\n1,a\n2,A\n", Request{Method: onSamples}, `samples ["a" "A"] y[1 2] group[1 2] | f: "a" and "A" are taken as two groups`},
		{"y,group\n1,a\n2,b\n", Request{Method: onSamples, Groups: []string{"b", "a"}}, `samples ["b" "a"] y[1 2] group[2 1]`},
		{"y,group\n1,a\n2,c\n", Request{Method: onSamples, Groups: []string{"b", "a"}}, `f:3: the group "c" is not among `},
		{"y,group\n1,1\n2,2\n", Request{Method: onSamples, Columns: map[string]string{"group": ""}}, `samples [] y[1 2]`},
		{"weight\n1\n", Request{Method: onSamples}, `samples [] y[1] | f: the only column, "weight", is taken as y`},
		{"w,y\n1,2\n", Request{Method: onSamples, Columns: map[string]string{"y": "w"}}, `samples [] y[1]`},
		{"w,h\n1,2\n", Request{Method: onSamples}, `f:1: no column "y" (known: w, h); say which column to use with --y NAME`},
		{"y\n1\n", Request{Method: onSamples, Columns: map[string]string{"time": "y"}}, `--time does not apply: `},
		{"y\nNA\n", Request{Method: onSamples}, `f: no complete rows `},
		{"y\n1\nInf\n", Request{Method: onSamples}, `f:3: column "y" must hold finite numbers, `},
		{"ball,count\n1,3\n2,0\n", Request{Method: anyKind}, `multinomial counts [] count[3 0] ball[1 2]`},
		{"ball,count\n1,3\n2,1\nTotal,4\n", Request{Method: onCounts}, `f:4: the row "Total" holds the sum of other rows; `},
		{"count\n1\n0.5\n", Request{Method: onCounts}, `f:3: column "count" must hold whole numbers `},
		{gaps, Request{Method: integral, Args: []string{"phi=log(time)"}},
			`right-censored lifetimes [] time[1 2] status[1 0] Blood Pressure[NaN 80] id[1 2]["a" "b"] log[1 1]["x"] | f: left out 1 of 3 `},
		{gaps, Request{Method: integral, Args: []string{"phi=time*blood_pressure"}}, `right-censored lifetimes [] time[2] status[0] blood_pressure[80] id[1]["b"] log[1]["x"] | f: left out 2 `},
		{gaps, Request{Method: regression}, `right-censored lifetimes [] time[2] status[0] Blood Pressure[80] | f:2: column "id": "a" is not a number, so that column is left out; name it in terms `},
		{gaps, Request{Method: regression, Args: []string{`terms=["id"]`}}, `right-censored lifetimes [] time[1 2] status[1 0] Blood Pressure[NaN 80] id[1 2]["a" "b"] `},
		{"time,status\nNA,1\n1,1\n-2,0\n", Request{Method: integral}, `f:4: column "time" must hold finite times that are not negative, but has -2; measure `},
		{lung, Request{Method: integral}, `f:3: column "status" must hold 0 (censored) or 1 (event), but has 2; recode it, or if 1 is censored `},
		{lung, Request{Method: curve}, `f:3: column "status" holds 2 and never 0, `},
		{lung, Request{Method: curve, Args: []string{"cause=2"}}, `competing risks [] time[5 7] status[1 2]`},
		{lung, Request{Method: curve, Event: "2"}, `right-censored lifetimes [] time[5 7] status[0 1]`},
		{"time,status\n5,Dead\n7,alive\n", Request{Method: curve, Event: "dead"}, `right-censored lifetimes [] time[5 7] status[1 0]`},
		{"time,status\n5,dead\n7,alive\n8,daed\n", Request{Method: curve, Event: "dead"},
			`right-censored lifetimes [] time[5 7 8] status[1 0 0] | f: the status dead is the event, and all of ["alive" "daed"] are censored`},
		{pbc, Request{Method: regression, Event: "2"}, `right-censored lifetimes [] time[5 7 8] status[0 0 1] | f: the status 2 is `},
		{pbc, Request{Method: regression}, `f:4: column "status" must hold 0 (censored) or 1 (event), but has 2; say which code `},
		{pbc, Request{Method: incidence, Event: "2"}, `f: with --event 2 the other codes ["0" "1"] would all be censored, `},
		{pbc, Request{Method: regression, Event: "3"}, `f: no row has the status "3" `},

		{"cell,count\na,12\nb,\nc,9\n", Request{Method: onCounts}, `f:3: column "count" has no count: is it zero, or missing? `},
		{"cell,count\na,12\nb,7\nc,NA\n", Request{Method: onCounts}, `f:4: column "count" has no count: `},
		{"count\n12\n\n9\n11\n", Request{Method: onCounts}, `f:3: column "count" has no count: `},
		{"count\n\n12\n\n9\n\n11\n\n", Request{Method: onCounts}, `multinomial counts [] count[12 9 11]`},
		{"id,count\n1,12\n2,7\nSource: us,\n", Request{Method: onCounts}, `multinomial counts [] count[12 7] id[1 2] | f: line 4 has no count, `},

		{"time,status,age\n1,1,.a\n2,1,#NULL!\n3,0,50\n", Request{Method: regression}, `right-censored lifetimes [] time[3] status[0] age[50] | `},
		{"Unnamed: 0,index,time,status\n7,0,1,1\n9,1,5,0\n", Request{Method: regression},
			`right-censored lifetimes [] time[1 5] status[1 0] | f: column "index" only numbers the rows, and is left out`},
		{"Unnamed: 0,y\n7,1\n", Request{Method: onSamples, Columns: map[string]string{"y": "Unnamed: 0"}}, `samples [] y[7]`},
		{"y,group\n1,caf\u00e9\n2,cafe\u0301\n4,b\n", Request{Method: onSamples, Groups: []string{"cafe\u0301", "b"}},
			`samples ["café" "b"] y[1 2 4] group[1 1 2]`},

		{"w,h\n1,2\n", Request{Method: anyKind}, table + `[] w[1] h[2]`},
		{"time,w\n1,2\n", Request{Method: outside}, table + `[] time[1] w[2]`},
		{"mpg,y,car type\n1,NA,b\n2,3,a\nNA,4,c\n", Request{Method: model, Args: []string{"formula=mpg ~ `car type`"}},
			table + `[] mpg[1 2] y[NaN 3] car type[2 1]["a" "b"] | f: left out 1 of 3 `},
		{"futime,death,arm\n4,2,a\n5,1,b\n", Request{Method: regression, Event: "2", Args: []string{"formula=Surv(futime, death) ~ arm"}},
			`right-censored lifetimes [] time[4 5] status[1 0] futime[4 5] death[1 0] arm[1 2]["a" "b"]`},
		{"w,x\n1,NA\nNA,2\n", Request{Method: outside, Columns: map[string]string{"y": "w"}}, `samples [] y[1] x[NaN] | f: left out 1 `},
		{"y,x\n1,NA\nNA,2\n", Request{Method: outside, KeepMissing: true}, `samples [] y[1 NaN] x[NaN 2]`},
		{typo, Request{Method: model, Args: []string{"formula=y ~ x"}}, `f:4: column "x": "3O" is not a number; correct it, `},
		{typo, Request{Method: model, Args: []string{"formula=y ~ ."}}, table + `[] y[1 2 4] | f:4: column "x": "3O" is not a number, so `},
		{typo, Request{Method: outside}, `samples [] y[1 2 4] | f:4: column "x": "3O" is not a number, so that column is left out; `},
		{typo, Request{Method: outside, Factors: []string{"x"}}, `samples [] y[1 2 4] x[1 2 3]["10" "20" "3O"]`},
		{"y,x\n1,007\n2,b\n4,a\n", Request{Method: outside}, `samples [] y[1 2 4] x[1 3 2]["007" "a" "b"]`},
		{"y,x,x\n1,2,3\n", Request{Method: model, Args: []string{"formula=y ~ x"}}, `f:1: columns 2 and 3 are both `},
		{"time,status\n5,dead\n", Request{Method: curve}, `f:2: column "status": "dead" is not a number; say which label `},
	} {
		if got := read(c.text, c.q); got != c.want && (!strings.HasSuffix(c.want, " ") || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%q:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestReadGivesBackWhatWasWritten(t *testing.T) {
	labels := []string{"1", "2", "10", "1.0", "NA", "treated", "control", "a, b", `"q"`, "#1", "é;"}
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 6).Draw(t, "n")
		numbers := func(lo float64) []float64 {
			return rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(lo, math.MaxFloat64), rapid.SampledFrom([]float64{1.234, 987, 1e6})), n, n).Draw(t, "x")
		}
		d := &sim.Dataset{Kind: sim.Sample, Y: numbers(-1e300), Covariates: []sim.Column{{Name: "x", Values: numbers(-1)}}}
		if rapid.Bool().Draw(t, "lifetimes") {
			d.Kind, d.Y, d.Time, d.Status = sim.RightCensored, nil, numbers(0), rapid.SliceOfN(rapid.Uint8Max(1), n, n).Draw(t, "status")
		}
		if groups := rapid.SliceOfDistinct(rapid.SampledFrom(labels), rapid.ID).Draw(t, "groups"); len(groups) > 1 {
			d.Groups, d.Group = groups, rapid.SliceOfN(rapid.Int32Range(0, int32(len(groups)-1)), n, n).Draw(t, "group")
		}
		factor := sim.Column{Name: "a factor", Levels: rapid.SliceOfNDistinct(rapid.SampledFrom(labels), 1, 4, rapid.ID).Draw(t, "levels")}
		for i := range n {
			position := float64(rapid.IntRange(0, len(factor.Levels)).Draw(t, "level"))
			if position == 0 {
				position, d.Covariates[0].Values[i] = math.NaN(), math.NaN()
			}
			factor.Values = append(factor.Values, position)
		}
		if d.Covariates = append(d.Covariates, factor); d.Kind == sim.Sample && rapid.Bool().Draw(t, "table") {
			d.Kind, d.Y = sim.Table, nil
			d.Covariates = append(d.Covariates, sim.Column{Name: "id", Values: slices.Repeat([]float64{1}, n)})
		}
		var file bytes.Buffer
		if err := Write(&file, d); err != nil {
			t.Fatal(err)
		}
		got, _, _ := strings.Cut(read(file.String(), Request{Method: anyKind}), " | ")
		if want := describe(d); got != want {
			t.Fatalf("%s\n got %s\nwant %s", &file, got, want)
		}
	})
}

func TestLongIdentifiersStayApart(t *testing.T) {
	const file = "y,id\n1,202401010000000002\n2,202401010000000001\n3,202401010000000002\n"
	const apart = `id[2 1 2]["202401010000000001" "202401010000000002"]`
	for _, arg := range []string{
		"cluster=id", `strata=["a", "id"]`, "paired=id", "aggregate=id", "formula=y ~ (1 + x || id)", "formula=y ~ cluster(id)",
		"derive.m=ave(log(y), id)", `of={ use = "lm", cluster = "id" }`,
	} {
		if got := read(file, Request{Method: model, Args: []string{arg}}); !strings.Contains(got, apart) {
			t.Errorf("%s: %s", arg, got)
		}
	}
	if got := read(file, Request{Method: model, Factors: []string{"id"}}); !strings.Contains(got, apart) {
		t.Errorf("as a factor: %s", got)
	}
	if got := read(file, Request{Method: model, Args: []string{"formula=y ~ id"}}); !strings.Contains(got, "are rounded") {
		t.Errorf("as a regressor: %s", got)
	}
}
