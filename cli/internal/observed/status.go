package observed

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"simstudy/internal/text/english"
	"simstudy/sim"
)

// statusCodes remembers what each text of the status column means under --event.
type statusCodes map[string]float64

// event returns 1 if a status is the event, and else 0.
func (r *reading) event(status string) float64 {
	code, seen := r.status[status]
	if !seen {
		if names := tidy([]string{status, norm.NFC.String(r.Event)}); strings.EqualFold(names[0], names[1]) {
			code = 1
		}
		if r.status == nil {
			r.status = statusCodes{}
		}
		r.status[strings.Clone(status)] = code
	}
	return code
}

// checkCodes says which codes --event has made censored, if there are several.
// It refuses that where the method would treat them differently.
func (r *reading) checkCodes() error {
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(r.status)), func(text string) bool { return r.status[text] == 1 })
	if len(r.status) > 0 && len(others) == len(r.status) {
		return fmt.Errorf("%s: no row has the status %q of --event%s", r.file.Name(), r.Event, english.Hint(r.Event, others))
	}
	others = slices.CompactFunc(sorted(tidy(others)), strings.EqualFold)
	if len(others) < 2 {
		return nil
	}
	list := fmt.Sprintf("%q", others[:min(len(others), 10)])
	if r.tellsCodesApart() {
		return fmt.Errorf("%s: with --event %s the other codes %s would all be censored, but %s must tell them apart; "+
			"code the status by numbers, with 0 for right-censored, and leave out --event",
			r.file.Name(), r.Event, list, r.Method.Name)
	}
	r.note("the status %s is the event, and all of %s are censored", r.Event, list)
	return nil
}

const codedOneTwo = "if 1 is censored and 2 an event, as in some of R's data sets, add --event 2"

// settleStatus returns the narrowest kind that the status allows. It refuses the
// coding 1/2 where it could pass for two causes that nobody asked about.
func (r *reading) settleStatus(c *column) (kind sim.Kind, note string, err error) {
	lo, hi := c.extremes()
	switch _, given := r.arg("cause"); {
	case hi <= 1 && r.accepts(sim.RightCensored):
		return sim.RightCensored, "", nil
	case lo < 1 || hi != 2 || r.kind == sim.RightCensored || given:
		return r.kind, "", nil
	case r.hasParam("cause") && !r.hasParam("among"):
		return r.kind, "", fmt.Errorf("%s: column %q holds 2 and never 0, but 0 means censored and 1 an event; %s; "+
			"if they are two causes, say which with cause=1 or cause=2",
			r.file.Place(r.lines[slices.Index(c.Values, 2)]), r.heading(c), codedOneTwo)
	}
	return r.kind, "the status is never 0 (right-censored); " + codedOneTwo, nil
}

// statusRemedy says what to do about a status that the kind does not allow.
func (r *reading) statusRemedy(c *column) string {
	if lo, hi := c.extremes(); lo >= 1 && hi == 2 {
		return "recode it, or " + codedOneTwo
	}
	return "say which code is the event with --event, and all others are censored; " +
		"or use a method for competing risks or doubly censored data"
}
