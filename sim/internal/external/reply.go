package external

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/simulate/frame"
	"simstudy/sim"
)

// What is kept of one replicate's messages.
const (
	maxWarnings = 10
	maxMessage  = 1000
)

var (
	unescaper = strings.NewReplacer(`\\`, `\`, `\t`, "\t", `\n`, "\n", `\r`, "\r")
	// volatile matches what differs between processes in messages of R and Python.
	volatile = regexp.MustCompile(`\b(0x)[0-9a-fA-F]{8,}\b|(C stack usage) +\d+`)
)

func unescape(text string) string {
	if strings.Contains(text, `\`) {
		text = unescaper.Replace(text)
	}
	return strings.Clone(strings.ToValidUTF8(text, "\ufffd"))
}

// message returns the text of an error or warning on one line.
func message(text string) string {
	text = strings.Join(strings.Fields(unescape(text)), " ")
	return cmp.Or(fmt.Sprintf("%.*s", maxMessage, volatile.ReplaceAllString(text, "$1$2…")), "(no message)")
}

// fatalIn returns the cause if the reply asks to stop the run.
func fatalIn(reply string) error {
	if cause, ok := strings.CutPrefix(reply, "fatal="); ok {
		return errors.New(strings.TrimSpace(unescape(cause)))
	}
	return nil
}

// eachField calls visit with the key and value of each field of a reply.
func eachField(reply string, visit func(key, value string) error) error {
	for field := range strings.SplitSeq(reply, "\t") {
		key, value, ok := strings.Cut(field, "=")
		if ok {
			if err := visit(key, value); err != nil {
				return fmt.Errorf("bad reply: %.40s: %w", key, err)
			}
		} else if field != "" {
			return fmt.Errorf("bad reply: %.40q is not key=value", field)
		}
	}
	return nil
}

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err == nil {
		return x, nil
	}
	if text == "NA" || strings.EqualFold(text, "-nan") {
		return math.NaN(), nil
	}
	return 0, fmt.Errorf("%.40q is not a number", text)
}

// The numbers that a reply may give for a target.
const (
	statistic = iota
	pValue
	estimate
	standardError
	lower
	upper
	level
	slots
)

// slotOf also knows the names that broom, SciPy and statsmodels use.
var slotOf = map[string]int{
	"statistic": statistic, "estimate": estimate, "level": level,
	"p": pValue, "p.value": pValue, "p_value": pValue, "pvalue": pValue,
	"se": standardError, "std.error": standardError, "stderr": standardError,
	"lower": lower, "conf.low": lower, "upper": upper, "conf.high": upper,
}

const knownNames = "statistic, p, estimate, se, lower and upper"

// answer is what a reply says of one target.
type answer struct {
	target  string
	numbers [slots]float64
	given   [slots]bool
	err     error
}

func (a *answer) set(key, value string, result *sim.Result) (err error) {
	slot, ok := slotOf[key]
	// In R, c(estimate = coef(fit)["x"]) has the name estimate.x.
	for name := key; !ok && strings.Contains(name, "."); {
		name = name[:strings.LastIndexByte(name, '.')]
		slot, ok = slotOf[name]
	}
	switch {
	case !ok:
		warn(result, fmt.Sprintf("ignored the value named %.40q; the names are %s", unescape(key), knownNames))
	case a.given[slot]:
		a.err = fmt.Errorf("%.40q repeats a value of the same target; return a named list with an element for each target", unescape(key))
	default:
		a.given[slot] = true
		a.numbers[slot], err = parseNumber(value)
	}
	return err
}

func warn(result *sim.Result, text string) {
	if len(result.Warnings) < maxWarnings && !slices.Contains(result.Warnings, text) {
		result.Warn(text)
	}
}

// record adds the answer to the result.
func (a *answer) record(confidence float64, result *sim.Result) {
	x, given := &a.numbers, &a.given
	o := result.Named(a.target)
	switch {
	case a.err != nil:
	case o.Has != 0 || o.Err != nil:
		a.err = errors.New("two targets have the same name")
	case !slices.Contains(given[:level], true):
		a.err = errors.New("returned none of " + knownNames)
	case given[lower] != given[upper]:
		a.err = errors.New("returned one of lower and upper without the other; an open end is infinite")
	case x[pValue] < 0 || x[pValue] > 1+1e-9:
		a.err = errors.New("returned a p-value outside [0, 1]")
	case x[standardError] < 0:
		a.err = errors.New("returned a negative standard error")
	case x[lower] > x[upper]:
		a.err = errors.New("returned an interval with lower above upper")
	}
	if o.Err = a.err; o.Err != nil {
		return
	}
	if given[statistic] {
		o.SetStatistic(x[statistic])
	}
	if given[pValue] {
		o.SetP(min(x[pValue], 1))
	}
	if given[estimate] {
		o.SetEstimate(x[estimate])
	}
	if given[standardError] {
		o.SetSE(x[standardError])
	}
	if given[lower] && given[level] && math.Abs(x[level]-confidence) > 1e-9 {
		warn(result, fmt.Sprintf("ignored an interval at level %.4g, as the confidence is %v; "+
			"give the function an argument `confidence` and use it", x[level], confidence))
		if o.Has == 0 {
			o.Err = errors.New("returned only an interval, at another level")
		}
	} else if given[lower] {
		o.SetInterval(x[lower], x[upper])
	}
}

// readResult reads a method's reply. Its error is a breach of the protocol,
// where a fault of the method goes into the result.
func readResult(reply string, confidence float64, result *sim.Result) error {
	var a answer
	named := false
	err := eachField(reply, func(key, value string) error {
		switch key {
		case "warning":
			warn(result, message(value))
		case "error":
			a.err = errors.New(message(value))
		case "target":
			if named || a != (answer{}) {
				a.record(confidence, result)
			}
			a, named = answer{target: unescape(value)}, true
		default:
			return a.set(key, value, result)
		}
		return nil
	})
	a.record(confidence, result)
	if !named {
		result.Fail(result.Outcomes[0].Err)
		if result.Err != nil {
			result.Outcomes = result.Outcomes[:0]
		}
	}
	return err
}

// table is a generator's reply.
type table struct {
	columns  []sim.Column
	labels   []string
	warnings []string
	failure  error
}

func (t *table) read(reply string) error {
	return eachField(reply, func(key, value string) error {
		switch key {
		case "warning":
			if len(t.warnings) < maxWarnings {
				t.warnings = append(t.warnings, message(value))
			}
		case "error":
			t.failure = errors.New(message(value))
		case "label":
			t.labels = append(t.labels, unescape(value))
		case "column":
			t.columns = append(t.columns, sim.Column{Name: unescape(value)})
		case "values":
			if len(t.columns) == 0 {
				return errors.New("no column comes before them")
			}
			c := &t.columns[len(t.columns)-1]
			for text := range strings.FieldsSeq(value) {
				x, err := parseNumber(text)
				if err != nil {
					return err
				}
				c.Values = append(c.Values, x)
			}
		default:
			return errors.New("unknown key")
		}
		return nil
	})
}

func (t *table) column(name string) *sim.Column {
	if i := slices.IndexFunc(t.columns, func(c sim.Column) bool { return c.Name == name }); i >= 0 {
		return &t.columns[i]
	}
	return nil
}

// fill makes d the table's data set, of the given kind if it holds lifetimes.
func (t *table) fill(d *sim.Dataset, lifetimes sim.Kind) error {
	kind := frame.KindOf(func(name string) bool { return t.column(name) != nil })
	switch kind {
	case sim.Unknown:
		return errors.New("the generator must return a column y, or count, or time and status")
	case sim.RightCensored:
		kind = lifetimes
	}
	if group := t.column(frame.Group); group != nil && t.labels == nil {
		levels := slices.Compact(slices.Sorted(slices.Values(group.Values)))
		for i, x := range group.Values {
			if position, found := slices.BinarySearch(levels, x); found && !math.IsNaN(x) {
				group.Values[i] = float64(position + 1)
			}
		}
		for _, x := range levels {
			t.labels = append(t.labels, sim.NumberValue(x).String())
		}
	}
	if group := t.column(frame.Group); group != nil {
		group.Levels = t.labels
	}
	for _, c := range t.columns {
		if slices.ContainsFunc(c.Values, math.IsNaN) && c.Name != frame.Count {
			return fmt.Errorf("column %q has a missing value", c.Name)
		}
	}
	err := frame.Fill(d, kind, t.columns)
	if cell, ok := errors.AsType[*frame.CellError](err); ok && cell.Column == frame.Status && cell.Value > 1 && kind == sim.RightCensored {
		return fmt.Errorf(`%w, unless kind is "competing-risks" or "doubly-censored"`, err)
	}
	return err
}
