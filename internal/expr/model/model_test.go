package model

import (
	"strings"
	"testing"

	"simstudy/internal/expr"
)

func labels(t *Terms) string {
	var terms []string
	if !t.Intercept {
		terms = append(terms, "0")
	}
	for _, term := range t.Terms {
		var names []string
		for _, v := range term {
			names = append(names, t.Variables[v].String())
		}
		terms = append(terms, strings.Join(names, ":"))
	}
	for _, r := range t.Random {
		terms = append(terms, "("+labels(r.Terms)+"|"+r.Group.String()+")")
	}
	return strings.Join(terms, "; ")
}

var expansions = map[string]string{
	"y ~ a * b * c":                    "a; b; c; a:b; a:c; b:c; a:b:c",
	"y ~ (a + b + c)^2 - a:c":          "a; b; c; a:b; b:c",
	"y ~ b:a + a - 1":                  "0; a; b:a",
	"y ~ a / (b + c)":                  "a; a:b; a:c",
	"y ~ . * z - p":                    "`q r`; z; p:z; `q r`:z",
	"y ~ y + offset(w) + strata(s, t)": "",
	"y ~ x + (0 + x | g:h)":            "x; (0; x|g:h)",
	"y~I(-x**2/1e5+.5)+bs(x,df=6L)":    "I(-x^2/1e+05 + 0.5); bs(x, df = 6)",
}

func TestExpand(t *testing.T) {
	for text, want := range expansions {
		f, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if terms, err := f.Expand([]string{"p", "q r"}); err != nil || labels(terms) != want {
			t.Errorf("%s: got %q, %v; want %q", text, labels(terms), err, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"y ~ a b":                          "at character 7",
		"y ~ (a":                           "where ) should follow",
		"y = a":                            "not '='",
		"y ~ a ~ b":                        "one ~",
		"y ~ a | g":                        "in parentheses",
		"y ~ a * offset(w)":                "can only be added",
		"y ~ a^0.5":                        "I(a^0.5)",
		"y ~ (a+b+c+d+e+f+g+h+i+j+k+l)^12": "limit of 1000 terms",
		"y ~ " + strings.Repeat("(", 999):  "nested over",
	} {
		f, err := Parse(text)
		if err == nil {
			_, err = f.Expand(nil)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func TestSplice(t *testing.T) {
	texts := map[string]string{"more": "a + rest", "rest": "b", "out": "log(y)", "loop": "a + loop"}
	lookup := func(name string) (string, bool) { return texts[name], texts[name] != "" }
	if got, err := Splice("out ~ z * more + I(rest)", lookup); got != "log(y) ~ z * (a + b) + I(rest)" {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := Splice("y ~ loop", lookup); err == nil {
		t.Error("a name that holds itself was accepted")
	}
}

// FuzzModelFormula checks that nothing panics, and that a formula prints as one that reads the same.
func FuzzModelFormula(f *testing.F) {
	for text := range expansions {
		f.Add(text)
	}
	f.Add(Close("Surv(t, s == 'a') ~ !x %in% [1, 2][k] & T", "k", expr.NewNumber(-1)))
	f.Fuzz(func(t *testing.T, text string) {
		Mentioned(text)
		formula, err := Parse(text)
		if err != nil {
			return
		}
		printed := formula.Response.String() + " ~ " + formula.Right.String()
		again, err := parse(printed)
		if len(printed) <= maxLength && (err != nil || again.String() != printed) {
			t.Fatalf("%q prints as %q, which reads as %v, %v", text, printed, again, err)
		}
		if terms, err := formula.Expand([]string{"p", "q"}); err == nil {
			for _, v := range terms.Variables {
				if e, err := formula.Constants.Expression(v, func(string) bool { return false }); err == nil {
					_ = expr.Check(e) // it may refuse, but not panic
				}
			}
		}
	})
}
