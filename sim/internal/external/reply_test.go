package external

import (
	"fmt"
	"testing"

	"simstudy/sim"
	"simstudy/sim/internal/external/internal/returned"
)

var replies = map[string]string{
	"statistic=-0x1.8p+1\tp.value=0.25":                    "statistic=-3 p=0.25",
	"estimate.x=1\tse.x=NA\tlower=-Inf\tupper=2":           "estimate=1 se=NaN lower=-Inf upper=2",
	"target=a\\tb\tp=0\ttarget=c\terror=no\ttarget=d\tp=1": "a\tb: p=0 c: failed: no d: p=1",
	"error=two\\n lines\twarning=w\twarning=w":             "error: two lines warning: w",
	"error=<A at 0x7f3a2c1d9e80>":                          "error: <A at 0x…>",
	"p=0.5\tdf=3":                                          "p=0.5 df~3",
	"estimate=1\tlower=0\tupper=2\tlevel=0.95":             "estimate=1 warning: ignored an interval at level 0.95, as the confidence is 0.9...",
	"estimate=1\tlower=0\tupper=2\tlevel=0.9":              "estimate=1 lower=0 upper=2",
	"":                             "error: returned values without names...",
	"p=1.5":                        "error: returned a p-value outside [0, 1]",
	"se=-1":                        "error: returned a negative standard error",
	"lower=1":                      "error: returned one of lower and upper...",
	"lower=1\tupper=0":             "error: returned an interval with lower above upper",
	"estimate.a=1\testimate.b=2":   "a: estimate=1 b: estimate=2",
	"target=a\tp=0\ttarget=a\tp=1": "a: p=0 failed: two targets have the same name",
}

func readResult(reply string, result *sim.Result) error {
	r := resultReader{Reader: returned.Reader{Confidence: 0.9, Joins: true}}
	return r.read(reply, result)
}

func TestReadResult(t *testing.T) {
	for reply, want := range replies {
		var result sim.Result
		if err := readResult(reply, &result); err != nil {
			t.Errorf("%q: %v", reply, err)
		}
		expect(t, []sim.Result{result}, want)
	}
}

var tables = map[string]string{
	"column=y\tvalues=1 2 3\tcolumn=group\tvalues=10 0 10":               "samples [0 10] y[1 2 3] group[2 1 2]",
	"column=group\tlabel=b\tlabel=a\tvalues=2\tcolumn=y\tvalues=5":       "samples [b a] y[5] group[2]",
	"column=x\tvalues=7\tcolumn=time\tvalues=0\tcolumn=status\tvalues=1": "right-censored lifetimes [] time[0] status[1] group[1] x[7]",
	"column=y\tvalues=1 2\tcolumn=group\tvalues=2 1\tlabel=b\tlabel=a":   "samples [b a] y[1 2] group[2 1]",
	"column=id\tlabel=u\tlabel=v\tvalues=2 NA":                           "a table with no column y, nor time and status [] id[2 NaN][u v]",
	"column=y\tlabel=u\tvalues=1":                                        `column "y" must hold numbers, not text such as "u"`,
	"":                                                                   "the generator returned no column",
	"column=count\tvalues=3 0":                                           "multinomial counts [] count[3 0]",
	"column=time\tvalues=1\tcolumn=status\tvalues=2":                     `column "status" must hold 0 (censored) or 1 (event), unless kind is "competing-risks" or "doubly-censored"`,
	"column=time\tvalues=1":                                              "a table with no column y, nor time and status [] time[1]",
	"column=y\tvalues=NA":                                                "samples [] y[NaN] group[1]",
	"column=y\tvalues=1 2\tcolumn=group\tvalues=NA 5":                    "samples [5] y[1 2] group[NaN 1]",
	"column=y\tvalues=1\tcolumn=x\tvalues=1 2":                           `columns "y" and "x" differ in length`,
	"column=x\tvalues=1":                                                 "a table with no column y, nor time and status [] x[1]",
	"values=1":                                                           "bad reply: values: no column comes before them",
}

func describeData(d *sim.Dataset) string {
	text := fmt.Sprint(d.Kind, " ", d.Groups)
	for _, v := range d.Shape().Variables() {
		name := v.Name
		text += fmt.Sprintf(" %s%v", name, v.Values(d, new([]float64)))
		if v.Covariate >= 0 && v.Levels != nil {
			text += fmt.Sprint(v.Levels)
		}
	}
	return text
}

func readTable(reply string) (*sim.Dataset, error) {
	var t table
	if err := t.read(reply); err != nil {
		return nil, err
	}
	d := new(sim.Dataset)
	return d, t.fill(d, sim.RightCensored)
}

func TestReadTable(t *testing.T) {
	for reply, want := range tables {
		d, err := readTable(reply)
		got := fmt.Sprint(err)
		if err == nil {
			got = describeData(d)
		}
		if got != want {
			t.Errorf("%q:\n got %s\nwant %s", reply, got, want)
		}
	}
}

func FuzzReply(f *testing.F) {
	for _, seeds := range []map[string]string{replies, tables} {
		for reply := range seeds {
			f.Add(reply)
		}
	}
	f.Fuzz(func(t *testing.T, reply string) {
		var result sim.Result
		if readResult(reply, &result) == nil {
			if result.Err == nil && len(result.Outcomes) == 0 {
				t.Error("neither an outcome nor a failure")
			}
			for _, o := range result.Outcomes {
				if o.Err == nil && (o.Has == 0 || o.Has&sim.P != 0 && (o.P < 0 || o.P > 1) ||
					o.Has&sim.SE != 0 && o.SE < 0 || o.Has&sim.Interval != 0 && o.Lower > o.Upper) {
					t.Errorf("accepted %+v", o)
				}
			}
		}
		d, err := readTable(reply)
		if err != nil {
			return
		}
		for _, v := range d.Shape().Variables() {
			name := v.Name
			if n := len(v.Values(d, new([]float64))); n != d.Len() {
				t.Errorf("column %q has %d of %d rows", name, n, d.Len())
			}
		}
		for _, g := range d.Group {
			if g < -1 || int(g) >= len(d.Groups) {
				t.Errorf("group %d of %d", g, len(d.Groups))
			}
		}
	})
}

func BenchmarkReadResult(b *testing.B) {
	for name, reply := range map[string]string{
		"p":    ":p=0x1.8p-3",
		"test": "statistic=0x1p+1\tp=0x1p-4\tse=0x1p-1\tlower=-0x1p-3\tupper=0x1.1p+1\testimate=0x1p+0\tlevel=0.9",
	} {
		b.Run(name, func(b *testing.B) {
			r := resultReader{Reader: returned.Reader{Confidence: 0.9}}
			var result sim.Result
			for b.Loop() {
				if result.Reset(nil); r.read(reply, &result) != nil || result.Err != nil {
					b.Fatal(describe(result))
				}
			}
		})
	}
}
