// Package published reads the values that a paper printed and compares them with ours.
package published

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Params declares the keys of [published].
func Params() []sim.Param {
	return []sim.Param{
		{Name: "file", Type: sim.File(), Help: "CSV with the factors, method, value and replications; optionally misprint, target, measure, level, mcse and digits"},
		{Name: "source", Type: sim.Text(), Optional: true, Help: "where the values were published"},
		{Name: "measure", Type: sim.Text(), Default: sim.TextValue("rejection"), Help: "of rows that name none"},
		{Name: "level", Type: sim.Number().Above(0).Below(1), Optional: true, Help: "alpha of rows that name none"},
		{Name: "replications", Type: sim.Integer(1, maxReplications), Optional: true, Help: "of rows that give none"},
		{Name: "percent", Type: sim.Bool(), Default: sim.BoolValue(false), Help: "rejection and coverage are given in per cent"},
	}
}

const maxReplications = 1_000_000_000_000

// Values is a file of values to compare with.
type Values struct {
	section      *spec.Section
	File, Source string
	factors      []int // those that the file has
	ignored      []string
	Claims       []Claim
}

// Claim is a published value.
type Claim struct {
	line                    int
	levels                  string // of the file's factors, as a key
	method, target, measure string
	level                   float64 // NaN if not given
	Value, mcse             float64
	decimals                int // to which value was rounded; negative until known
	replications            int64
	misprint                string
}

func New(planned *frame.Frame, section *spec.Section) (*Values, error) {
	args, err := section.Resolve(sim.TableOf(Params()...))
	if err != nil {
		return nil, err
	}
	path, contents := args.Get("file").File()
	p := &Values{section: section, File: filepath.Base(path), Source: args.Get("source").Text()}
	if err := p.read(planned.Grid, contents, args); err != nil {
		return nil, section.Locate(sim.At("file", err))
	}
	_, err = p.Match(planned)
	return p, err
}

// claimColumns are the file's columns beside the factors, each with the other
// names that it goes by.
var claimColumns = [][]string{
	{"method", "test"}, {"value", "published"}, {"replications", "reps"},
	{"misprint"}, {"target"}, {"measure"}, {"level", "alpha"}, {"mcse"}, {"digits"},
}

// claimReader reads the rows of a published file.
type claimReader struct {
	*datafile.Reader
	*frame.Grid
	args    sim.Value
	columns map[string]int // of the factors and claimColumns that the file has
	err     error          // the first in this row
}

func (p *Values) read(g *frame.Grid, contents []byte, args sim.Value) error {
	file, err := datafile.FromBytes(p.File, contents)
	if err != nil {
		return err
	}
	r := &claimReader{Reader: file, Grid: g, args: args, columns: map[string]int{}}
	if err := p.findColumns(r); err != nil {
		return err
	}
	// Spreadsheets drop final zeros, so the longest value of a measure shows how all were rounded.
	decimals := map[string]int{}
	for r.Next() {
		c, shown := r.claim(p.factors)
		if r.err != nil {
			return r.err
		}
		p.Claims, decimals[c.measure] = append(p.Claims, c), max(decimals[c.measure], shown)
	}
	for i := range p.Claims {
		if c := &p.Claims[i]; c.decimals < 0 {
			if c.decimals = decimals[c.measure]; frame.Rates[c.measure] {
				c.decimals = max(c.decimals, 2)
			}
		}
	}
	if r.Err() == nil && len(p.Claims) == 0 {
		return fmt.Errorf("%s has no values", p.File)
	}
	return r.Err()
}

func (p *Values) findColumns(r *claimReader) error {
	var wanted [][]string
	for _, factor := range r.Factors {
		wanted = append(wanted, []string{factor.Name, factor.Label.Text})
	}
	wanted = append(wanted, claimColumns...)
	// Exact names go first, so that the factors n and N each find their own.
	var free []string
	for _, header := range r.Header() {
		free = append(free, unguarded(header))
	}
	for pass := range 3 {
		for _, names := range wanted {
			name := names[min(pass/2, len(names)-1)]
			if _, found := r.columns[names[0]]; found || pass == 0 && !slices.Contains(free, name) {
				continue
			}
			if j, err := datafile.Find(free, name); err == nil {
				r.columns[names[0]], free[j] = j, "\x00"
			} else if slices.ContainsFunc(free, func(header string) bool { return strings.EqualFold(header, name) }) {
				return fmt.Errorf("%s: %w", p.File, err)
			}
		}
	}
	p.ignored = slices.DeleteFunc(free, func(header string) bool { return header == "\x00" || header == "" })
	for i, names := range wanted {
		name := names[0]
		if _, found := r.columns[name]; found {
			if i < len(r.Factors) {
				p.factors = append(p.factors, i)
			}
			continue
		}
		// A slip in an optional column would change the verdict without a word.
		if near := english.Nearest(name, p.ignored); near != "" && len(name) > 4 && len(near) > 4 && name != "level" {
			return fmt.Errorf("%s: unknown column %q (did you mean %q?)", p.File, near, name)
		}
		if name == "value" || name == "method" && len(r.Methods) > 1 || name == "replications" && !r.args.Has(name) {
			return fmt.Errorf("%s: there is no column %q; the columns are %s", p.File, name, frame.Quoted(r.Header()))
		}
	}
	return nil
}

func (r *claimReader) fail(err error) {
	if r.err == nil {
		r.err = r.Errorf("%w", err)
	}
}

// text returns a cell, or "" if there is no such column.
func (r *claimReader) text(name string) string {
	if j, found := r.columns[name]; found {
		return unguarded(r.Text(j))
	}
	return ""
}

// unguarded drops the apostrophe that keeps a spreadsheet from running text.
func unguarded(text string) string {
	if bare := strings.TrimPrefix(text, "'"); escape.Spreadsheet(bare) == text {
		return bare
	}
	return text
}

// optional returns a cell, or "" if it is missing.
func (r *claimReader) optional(name string) string {
	if j, found := r.columns[name]; !found || r.Missing(j) {
		return ""
	}
	return r.text(name)
}

var decimalPart = regexp.MustCompile(`^[-−]?\d*[.,](\d+)$`)

// number returns a cell, or NaN, and the decimals that it shows. A per cent sign divides by 100.
func (r *claimReader) number(name string) (x float64, decimals int) {
	text, percent := strings.CutSuffix(r.optional(name), "%")
	if text = strings.TrimSpace(text); text == "" {
		return math.NaN(), 0
	}
	x, err := r.Number(r.columns[name])
	if plain, notPlain := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); percent && notPlain == nil {
		x, err = plain, nil
	}
	r.err = cmp.Or(r.err, err)
	_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	decimals = len(fraction)
	if parts := decimalPart.FindStringSubmatch(text); parts != nil {
		decimals = len(parts[1])
	}
	if percent {
		return hundredth(x), decimals + 2
	}
	return x, decimals
}

// hundredth moves the decimal point, where 5.1 / 100 would not give 0.051.
func hundredth(x float64) float64 {
	if y, err := strconv.ParseFloat(strconv.FormatFloat(x, 'f', -1, 64)+"e-2", 64); err == nil {
		return y
	}
	return x
}

// given returns a number that has the type t, or else the section's, or NaN.
func (r *claimReader) given(name string, t sim.Type) float64 {
	x, _ := r.number(name)
	switch {
	case math.IsNaN(x) && r.args.Has(name):
		return r.args.Get(name).Float()
	case !math.IsNaN(x) && !t.Contains(x):
		r.fail(fmt.Errorf("%s: expected a %s, got %s", name, t, r.text(name)))
	}
	return x
}

// claim reads the current row, and returns the decimals that its value shows.
func (r *claimReader) claim(factors []int) (c Claim, shown int) {
	c = Claim{
		line: r.Line(), method: r.method(), target: r.optional("target"), misprint: r.optional("misprint"),
		measure: strings.ToLower(cmp.Or(r.optional("measure"), r.args.Get("measure").Text())),
		level:   r.given("level", sim.Number().Above(0).Below(1)), mcse: r.given("mcse", sim.Number().AtLeast(0)), decimals: -1,
	}
	if slices.Contains([]string{"0", "-", "no", "false", "falsch", "faux", "falso"}, strings.ToLower(c.misprint)) {
		c.misprint = ""
	}
	if j, found := r.columns["target"]; found && strings.ContainsAny(c.target, "0123456789") {
		if t, err := r.Number(j); err == nil {
			c.target = sim.NumberValue(t).String()
		}
	}
	for _, f := range factors {
		c.levels += strconv.Itoa(r.levelOf(&r.Factors[f])) + ","
	}
	n := r.given("replications", sim.Integer(1, maxReplications))
	if c.replications = int64(n); math.IsNaN(n) {
		r.fail(errors.New("the number of replications is missing; give it here, or as `replications` in [published]"))
	}
	c.Value, shown = r.number("value")
	shift := 0
	if strings.HasSuffix(r.text("value"), "%") {
		shift = 2
	} else if frame.Rates[c.measure] && r.args.Get("percent").Bool() {
		c.Value, shown, shift = hundredth(c.Value), shown+2, 2
	}
	if digits := r.given("digits", sim.Integer(0, 17)); !math.IsNaN(digits) {
		c.decimals = int(digits) + shift
	}
	switch {
	case math.IsNaN(c.Value) || math.IsInf(c.Value, 0):
		r.fail(errors.New("the value is missing; remove the row if none was published"))
	case frame.Rates[c.measure] && (c.Value < 0 || c.Value > 1):
		r.fail(fmt.Errorf("%s is %s, which is not between 0 and 1; if it is in per cent, set percent = true in [published]", c.measure, r.text("value")))
	}
	return c, shown
}

// spelledAs returns the index of the name that text spells: exactly, as its
// label, or but for case. It returns -1 unless there is just one.
func spelledAs(text string, n int, spellings func(i int) (name, label string)) int {
	for _, same := range []func(name, label string) bool{
		func(name, _ string) bool { return name == text },
		func(_, label string) bool { return label == text },
		func(name, _ string) bool { return strings.EqualFold(name, text) },
	} {
		found, count := -1, 0
		for i := range n {
			if same(spellings(i)) {
				found, count = i, count+1
			}
		}
		if count == 1 {
			return found
		}
	}
	return -1
}

func (r *claimReader) method() string {
	text := r.text("method")
	if text == measures.DataMethod {
		return text
	}
	if text == "" && len(r.Methods) == 1 {
		return r.Methods[0].Name
	}
	if i := spelledAs(text, len(r.Methods), func(i int) (string, string) { return r.Methods[i].Name, r.Methods[i].Label.Text }); i >= 0 {
		return r.Methods[i].Name
	}
	var names []string
	for _, m := range r.Methods {
		names = append(names, m.Name)
	}
	r.fail(fmt.Errorf("the row matches no cell: unknown method %q%s", text, english.Hint(text, names)))
	return ""
}

func (r *claimReader) levelOf(factor *spec.Factor) int {
	text, levels := r.text(factor.Name), factor.Levels
	if i := spelledAs(text, len(levels), func(i int) (string, string) { return levels[i].Text, levels[i].Label.Text }); i >= 0 {
		return i
	}
	x, err := r.Number(r.columns[factor.Name])
	if err != nil && !errors.Is(err, datafile.ErrNotNumber) {
		r.err = cmp.Or(r.err, err)
	}
	if i := slices.IndexFunc(levels, func(l spec.Level) bool { return near(l.Number, x) }); i >= 0 && err == nil {
		return i
	}
	var names []string
	for _, l := range levels {
		names = append(names, l.Text)
	}
	r.fail(fmt.Errorf("the row matches no cell: %s has no level %q; its levels are %s", factor.Name, text, frame.Shorten(strings.Join(names, ", "), 120)))
	return -1
}

// near reports whether two numbers are equal but for the digits that a spreadsheet drops.
func near(x, y float64) bool { return x == y || math.Abs(x-y) <= 1e-9*min(math.Abs(x), math.Abs(y)) }
