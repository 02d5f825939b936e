package published

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// The words with which a cell says yes and no.
var (
	yesWords = []string{"1", "x", "y", "yes", "true", "wahr", "vrai", "verdadero", "exact"}
	noWords  = []string{"", "0", "-", "no", "false", "falsch", "faux", "falso"}
)

// claim returns a claim of the current row, without its value.
func (r *reader) claim(about heading) Claim {
	c := Claim{
		line: r.Line(), level: math.NaN(), mcse: math.NaN(),
		method: about.levels[r.method], target: about.levels[r.target], measure: about.levels[r.measure],
	}
	for _, a := range r.factors {
		level := -1
		if text, given := about.levels[a]; given {
			level = a.spellings[0][text]
		}
		c.levels = append(c.levels, level)
	}
	if c.measure == "" {
		c.measure, _ = r.measureIn(r.args.Get("measure").Text())
	}
	if x, err := strconv.ParseFloat(about.levels[r.level], 64); err == nil {
		c.level = x
	} else if r.args.Has("level") {
		c.level = r.args.Get("level").Float()
	}
	switch {
	case r.facts[c.measure] && (c.method == "" || r.wide):
		c.method = measures.DataMethod
	case c.method == "" && len(r.method.texts) == 1:
		c.method = r.method.texts[0]
	case c.method == "":
		r.fail(errors.New(`the row matches no cell: no method is named; name it in a column "method" or in the header`))
	}
	if note := r.detail("misprint"); !slices.Contains(noWords, strings.ToLower(note)) {
		c.misprint = note
	}
	r.readReplications(&c)
	return c
}

// detail returns the row's cell in a column of details, or "" if it is missing.
func (r *reader) detail(name string) string {
	if j, found := r.details[name]; found && !r.Missing(j) {
		return unguarded(r.Text(j))
	}
	return ""
}

// given returns a detail that is a number of the type t, or else the section's, or NaN.
func (r *reader) given(name string, t sim.Type) float64 {
	text := r.detail(name)
	if text == "" || isDash(text) {
		if r.args.Has(name) {
			return r.args.Get(name).Float()
		}
		return math.NaN()
	}
	x, err := r.NumberIn(r.details[name], text)
	if r.err = cmp.Or(r.err, err); !t.Contains(x) {
		r.fail(fmt.Errorf("%s: expected a %s, got %s", name, t, text))
	}
	return x
}

var thousands = regexp.MustCompile(`^([1-9]\d{0,2})[.,](\d{3})$`)

func (r *reader) readReplications(c *Claim) {
	text, mark := r.detail("replications"), strings.ToLower(r.detail("exact"))
	c.exact = slices.Contains(yesWords, mark) || mark == "" && r.args.Get("exact").Bool() ||
		slices.Contains([]string{"exact", "inf", "infinity", "∞"}, strings.ToLower(text))
	if c.exact {
		return
	}
	// Taken for one replication, 1.000 would let any value agree.
	if m := thousands.FindStringSubmatch(text); m != nil && r.Setting("decimal") == "" {
		if x, err := r.NumberIn(r.details["replications"], text); err == nil && x < 1000 {
			r.fail(fmt.Errorf("replications: %q is ambiguous: it could mean %v or %s; write it without the mark",
				text, x, m[1]+m[2]))
		}
	}
	n := r.given("replications", replicationsType())
	if c.replications = int64(n); math.IsNaN(n) {
		r.fail(errors.New("the number of replications is missing; give it here, or as `replications` in [published]"))
	}
}

// shown returns a cell as its author saw it: a workbook stores 5% as 0.05, to which no heading's unit applies.
func (r *reader) shown(column int) string {
	if x, err := r.Number(column); err == nil && r.IsPercent(column) {
		return strconv.FormatFloat(perCent.toPaper(x), 'f', -1, 64) + "%"
	}
	return unguarded(r.Text(column))
}

// readValue reads a claim's value, rounding and standard error. Its headings may have given a unit.
func (r *reader) readValue(c *Claim, column valueColumn, headed unit) {
	cell := r.shown(column.index)
	t := takeApart(cell)
	x, err := r.NumberIn(column.index, t.number)
	if errors.Is(err, datafile.ErrNotNumber) || err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
		err = r.Errorf("column %q: %.40q %w", r.Header()[column.index], cell, datafile.ErrNotNumber)
	}
	r.err = cmp.Or(r.err, err)

	switch scale := r.args.Get("scale"); {
	case t.percent:
		c.unit = perCent
	case headed != unit{}:
		c.unit = headed
	case scale.Has(c.measure):
		c.unit = unit{power: powerOf(scale.Get(c.measure).Float())}
	case isRate(c.measure) && r.args.Get("percent").Bool():
		c.unit = perCent
	}
	c.unit = c.unit.of(c.measure)
	c.Value, c.bound = movePoint(x, t.exponent-c.unit.power), t.bound
	if isRate(c.measure) && (c.Value < 0 || c.Value > 1) {
		r.fail(fmt.Errorf("%s is %s, which is not between 0 and 1; if it is in per cent, set percent = true in [published]",
			c.measure, cell))
	}

	shown, own := t.decimals(x)
	if c.decimals = shown + c.unit.power; !own && t.bound == 0 {
		r.longest[c.measure] = max(r.longest[c.measure], c.decimals)
	}
	if digits := r.given("digits", digitsType()); !math.IsNaN(digits) {
		c.decimals = int(digits) + c.unit.power
	} else if !own && t.bound == 0 {
		r.unsettled = append(r.unsettled, len(r.Claims))
	}

	r.readAside(c, column.index, t.aside)
	if j := column.errors; j >= 0 && r.Text(j) != "" && !isDash(r.Text(j)) {
		mcse, ok := r.errorIn(c, j, strings.Trim(r.shown(j), "()[]"))
		if c.mcse, c.bracketed = mcse, false; !ok {
			r.fail(fmt.Errorf("mcse: expected a %s, got %s", sim.Number().AtLeast(0), r.Text(j)))
		}
	}
}

// readAside takes what stands in brackets for the standard error, if it is one number.
func (r *reader) readAside(c *Claim, column int, text string) {
	if mcse, ok := r.errorIn(c, column, text); ok {
		c.mcse, c.bracketed = mcse, true
	}
}

// errorIn reads a standard error, which has the unit of its value unless it has a per cent sign.
func (r *reader) errorIn(c *Claim, column int, text string) (float64, bool) {
	t, u := takeApart(text), c.unit
	if t.percent {
		u = perCent.of(c.measure)
	}
	x, err := r.NumberIn(column, t.number)
	return movePoint(x, t.exponent-u.power), err == nil && x >= 0 && !math.IsInf(x, 0)
}
