package external

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/sim"
)

// notation writes the header of a request, on one line.
type notation interface {
	number(x float64) string
	truth(b bool) string
	text(s string) string
	// list joins items, which are alike if all are numbers, all text or all truth values.
	list(items []string, alike bool) string
	table(keys, items []string) string
}

func appendValue(dst []byte, n notation, v sim.Value) []byte { return append(dst, write(n, v)...) }

func write(n notation, v sim.Value) string {
	elements := v.List()
	items := make([]string, len(elements))
	for i, e := range elements {
		items[i] = write(n, e)
	}
	switch v.Form() {
	case sim.NumberForm:
		return n.number(v.Float())
	case sim.BoolForm:
		return n.truth(v.Bool())
	case sim.ListForm:
		return n.list(items, !slices.ContainsFunc(elements, func(e sim.Value) bool {
			return e.Form() != elements[0].Form() || e.Form() == sim.ListForm || e.Form() == sim.TableForm
		}))
	case sim.TableForm:
		keys := make([]string, len(items))
		for i, key := range v.Keys() {
			keys[i] = n.text(key)
		}
		return n.table(keys, items)
	}
	return n.text(v.String())
}

// whole writes a whole number without point or exponent, which makes it an int in Python.
func whole(x float64) (string, bool) {
	if x != math.Trunc(x) || math.Abs(x) > 1<<53 {
		return "", false
	}
	return strconv.FormatInt(int64(x), 10), true
}

type jsonNotation struct{}

func (jsonNotation) number(x float64) string {
	switch s, ok := whole(x); {
	case ok:
		return s
	case math.IsNaN(x):
		return "null"
	case math.IsInf(x, 1):
		return "1e999"
	case math.IsInf(x, -1):
		return "-1e999"
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (jsonNotation) truth(b bool) string { return strconv.FormatBool(b) }

func (jsonNotation) text(s string) string {
	quoted, _ := json.Marshal(s) // a string cannot fail
	return string(quoted)
}

func (jsonNotation) list(items []string, _ bool) string { return "[" + strings.Join(items, ",") + "]" }

func (jsonNotation) table(keys, items []string) string {
	for i, key := range keys {
		items[i] = key + ":" + items[i]
	}
	return "{" + strings.Join(items, ",") + "}"
}

// rNotation stands in for JSON, which base R cannot read.
type rNotation struct{}

// number writes fractions in hexadecimal, because R may round decimals wrongly.
func (rNotation) number(x float64) string {
	if s, ok := whole(x); ok {
		return s
	}
	return strconv.FormatFloat(x, 'x', -1, 64)
}

func (rNotation) truth(b bool) string { return strings.ToUpper(strconv.FormatBool(b)) }

// text writes ASCII alone, which means the same in every locale.
func (rNotation) text(s string) string {
	b := []byte{'"'}
	for _, r := range s {
		switch {
		case r == 0:
		case r >= ' ' && r <= '~' && r != '"' && r != '\\':
			b = append(b, byte(r))
		default:
			b = fmt.Appendf(b, `\U{%x}`, r)
		}
	}
	return string(append(b, '"'))
}

func (rNotation) list(items []string, alike bool) string {
	if alike {
		return "c(" + strings.Join(items, ",") + ")"
	}
	return "list(" + strings.Join(items, ",") + ")"
}

func (r rNotation) table(keys, items []string) string {
	return "`names<-`(" + r.list(items, false) + "," + r.list(keys, true) + ")"
}
