package nested

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"simstudy/sim"
)

// This file refuses resampling that would break what an inner method assumes of its rows or its null hypothesis.

// design is what the arguments of a method, and of those inside it, say of its rows and its null hypothesis.
type design struct {
	byOrder bool     // rows are paired by their order
	units   []string // columns whose values tie rows together
	counts  bool     // a row is a cell of a table
	trials  bool     // a row holds several trials
	null    string   // the key that sets a null hypothesis other than no difference
}

var randomTerm = regexp.MustCompile(`\([^()]*[^|()]\|\s*([^|()]+?)\s*\)`)

func (d *design) read(of sim.Value) {
	if of.Form() == sim.ListForm {
		for _, member := range of.List() {
			d.read(member)
		}
		return
	}
	differs := func(key, usual string) bool { return of.Has(key) && of.Get(key).String() != usual }
	formula := of.Get("formula").Text()
	d.byOrder = d.byOrder || of.Get("paired").Bool()
	d.counts = d.counts || differs("counts", "1")
	d.trials = d.trials || differs("size", "1") || strings.Contains(formula, "cbind(")
	for _, key := range []string{"paired", "cluster"} {
		if of.Get(key).Form() == sim.TextForm {
			d.units = append(d.units, of.Get(key).Text())
		}
	}
	for _, term := range randomTerm.FindAllStringSubmatch(formula, -1) {
		d.units = append(d.units, term[1])
	}
	switch {
	case differs("mu", "0"):
		d.null = "mu"
	case differs("ratio", "1"):
		d.null = "ratio"
	}
	if of.Has("of") {
		d.read(of.Get("of"))
	}
}

var errCells = errors.New("each row is a cell of counts, and resampling cells is not resampling observations; " +
	"give one row for each observation and leave out counts, or use fisher-test alone")

// warnings returns what holds for any resampling of the rows.
func (d *design) warnings() []string {
	if !d.trials {
		return nil
	}
	return []string{"whole rows are resampled, each with all its trials; to resample trials, give one row for each"}
}

// checkShuffle says why the rows cannot be shuffled within the given columns, if they cannot.
func (d *design) checkShuffle(within []string) error {
	switch {
	case d.null != "":
		return fmt.Errorf("shuffling tests that there is no difference, and not the value of %s; leave that out and move "+
			`y by it with derive on the outer method, or use "monte-carlo"`, d.null)
	case d.byOrder:
		return errors.New(`shuffling would break the pairs; name their column, as in paired = "id", and add within = "id"`)
	case d.counts:
		return errCells
	case len(d.units) > 0 && !slices.ContainsFunc(d.units, func(unit string) bool { return slices.Contains(within, unit) }):
		return fmt.Errorf("rows with the same %s belong together; add within = %[1]q to shuffle inside each, or shuffle "+
			"whole ones with aggregate = %[1]q around a method for independent rows", d.units[0])
	}
	return nil
}

// checkDraw says why rows, or else clusters, cannot be drawn with replacement, if they cannot.
func (d *design) checkDraw(clusters bool) error {
	switch {
	case d.byOrder:
		return errors.New(`drawing rows would break the pairs; name their column, as in paired = "id", and add cluster = "id"`)
	case clusters:
		return nil
	case d.counts:
		return errCells
	case len(d.units) > 0:
		return fmt.Errorf("rows with the same %s belong together; add cluster = %[1]q to the bootstrap to draw them together", d.units[0])
	}
	return nil
}
