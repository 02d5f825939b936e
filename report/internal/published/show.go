package published

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/report/internal/table"
)

// WriteCSV writes comparison.csv.
func (c *Comparison) WriteCSV(ctx context.Context, out io.Writer) error {
	shared := slices.Repeat([]float64{math.NaN()}, len(c.Claims))
	for _, s := range slices.Backward(c.foundShifts()) {
		for _, i := range s.members {
			shared[i] = s.Mean
		}
	}
	const columns = "ours,mcse,theirs,z,p_adjusted,verdict,note,unit,difference,detectable,shared_shift"
	return frame.WriteRows(ctx, out, c.Ours, columns, func(w *frame.RowWriter, i int) {
		p := c.pair(i)
		w.Number(p.ours.Value).Number(p.ours.MCSE).Number(p.Value).Rounded(c.z[i], 2).Rounded(c.p[i], -2).
			Text(c.Verdicts[i]).Text(p.misprint).Text(p.unit.String()).
			Rounded(p.unit.toPaper(p.difference()), numeral.SixDigits).
			Rounded(p.unit.toPaper(c.detectable[i]), -3).Rounded(p.unit.toPaper(shared[i]), -3)
	})
}

// Sheet lists the values that have one of the verdicts, in the units of the paper.
func (c *Comparison) Sheet(title string, verdicts ...string) *table.Sheet {
	headers := []string{"Ours", "Published", "Difference", "z", "Verdict"}
	hasUnits := slices.ContainsFunc(c.Claims, func(c Claim) bool { return c.unit != unit{} })
	if hasUnits {
		headers = append(headers, "Unit")
	}
	s := table.Listing(title, c.Ours, headers...)
	all, decimals := s.Rows, frame.DecimalsFor(c.Ours.Rows, false)
	s.Rows = nil
	for i, line := range all {
		if !slices.Contains(verdicts, c.Verdicts[i]) {
			continue
		}
		p := c.pair(i)
		d := decimals[p.ours.Measure]
		if d >= 0 {
			d = max(d-p.unit.power, 0)
		}
		printed := [...]string{"<", "", ">"}[p.bound+1] +
			numeral.Rounded(p.unit.toPaper(p.Value), min(max(p.decimals-p.unit.power, 0), 15))
		line.Cells = []pivot.Cell{
			{Value: numeral.Rounded(p.unit.toPaper(p.ours.Value), d)}, {Value: printed},
			{Value: numeral.Rounded(p.unit.toPaper(p.difference()), d)},
			{Value: numeral.Rounded(c.z[i], 2)}, {Value: c.Verdicts[i]}, {Value: p.unit.String()},
		}[:len(headers)]
		if p.misprint != "" {
			line.Cells[4].Marks = s.Footnote("Known misprint: "+p.misprint, "Known misprint: see the note in comparison.csv.")
		}
		s.Rows = append(s.Rows, line)
	}
	return s
}

// foundShifts returns the shifts that chance does not explain, the clearest
// first, without those whose values are all part of a clearer one.
func (c *Comparison) foundShifts() []shift {
	found := slices.DeleteFunc(slices.Clone(c.shifts), func(s shift) bool { return !s.found() })
	clarity := func(s shift) float64 { return math.Round(10 * math.Abs(s.Mean/s.SE)) } // as it is printed
	slices.SortStableFunc(found, func(a, b shift) int { return cmp.Compare(clarity(b), clarity(a)) })
	covered := make([]bool, len(c.Claims))
	return slices.DeleteFunc(found, func(s shift) bool {
		known := true
		for _, i := range s.members {
			known, covered[i] = known && covered[i], true
		}
		return known
	})
}

// Alarms returns a sentence on each of the clearest shifts that the values share.
func (c *Comparison) Alarms() (sentences []string) {
	const most = 6
	found, method := c.foundShifts(), c.Ours.MethodColumn()
	for _, s := range found[:min(len(found), most)] {
		first := c.pair(s.members[0])
		what := frame.MeasureOf(first.ours).Label
		if s.byMethod {
			what += ", " + method.Of(first.ours).Label.Plain
		}
		if s.byTarget && first.ours.Target != "" {
			what += ", target " + first.ours.Target
		}
		if s.byTarget && !math.IsNaN(first.ours.Level) {
			what += ", level " + numeral.Exact(first.ours.Level)
		}
		direction := "higher"
		if s.Mean > 0 {
			direction = "lower"
		}
		sentences = append(sentences, fmt.Sprintf(
			"Shared shift (%s): the weighted mean of %s published values is %s %s than that of ours (z = %s).",
			what, english.Count(len(s.members)), first.unit.amount(math.Abs(s.Mean)), direction, numeral.Rounded(s.Mean/s.SE, 1)))
	}
	if len(found) > most {
		sentences = append(sentences, "The column shared_shift of comparison.csv has "+english.Count(len(found)-most)+" more.")
	}
	if len(found) > 0 && !slices.Contains(c.sameData, true) {
		sentences = append(sentences, "If the paper used the same random numbers in several scenarios, "+
			"that can look like a shift; name those factors in `same_data`.")
	}
	return sentences
}

// Remarks returns sentences on what was not compared, and on how large an error could have been missed.
func (c *Comparison) Remarks() (sentences []string) {
	sentences = slices.Clone(c.notes)
	if c.wide && len(c.ignored) > 0 {
		sentences = append(sentences, "Not compared, as the study has nothing of that name: "+
			frame.Shorten(frame.Quoted(c.ignored), 200)+".")
	}
	if c.blanks > 0 {
		sentences = append(sentences, "Not compared, as the paper gives no value: "+english.Plural(c.blanks, "cell")+".")
	}
	doubtful, borrowing := 0, 0
	var names []string
	members := map[string][]int{}
	for i := range c.Claims {
		if c.pair(i).doubtful() {
			doubtful++
		}
		if c.borrowed[i] > 0 {
			borrowing++
		}
		name := c.Ours.Rows[i].Measure
		if members[name] = append(members[name], i); len(members[name]) == 1 {
			names = append(names, name)
		}
	}
	if doubtful > 0 {
		sentences = append(sentences, "Not taken for a Monte Carlo standard error, being over three times larger or smaller "+
			"than ours would be: the number given beside "+english.Plural(doubtful, "value")+".")
	}
	if borrowing > 0 {
		sentences = append(sentences, "Judged by the largest relative error of their kind, as our own Monte Carlo error "+
			"cannot be trusted: "+english.Plural(borrowing, "value")+".")
	}
	for _, name := range names {
		sentences = append(sentences, c.missed(members[name]))
	}
	return sentences
}

// missed says how large an error in the values of one measure could have been missed.
func (c *Comparison) missed(members []int) string {
	first := c.pair(members[0])
	var sizes []float64
	for _, i := range members {
		sizes = append(sizes, c.detectable[i])
	}
	slices.Sort(sizes)
	typical, largest := first.unit.amount(sizes[len(sizes)/2]), first.unit.amount(sizes[len(sizes)-1])
	text := "Could have missed (" + frame.MeasureOf(first.ours).Label + "): an error of " + typical + " in one value"
	if largest != typical {
		text += " (at worst " + largest + ")"
	}
	// The first test of a measure is that of all its values.
	if i := slices.IndexFunc(c.shifts, func(s shift) bool { return c.Claims[s.members[0]].measure == first.measure }); i >= 0 {
		text += ", or of " + first.unit.amount(c.shifts[i].detectable) + " shared by all"
	}
	return text + "."
}

// amount writes a difference in the units of the paper, to two digits.
func (u unit) amount(x float64) string {
	if !isFinite(x) {
		return "any size"
	}
	short, _ := strconv.ParseFloat(numeral.Rounded(u.toPaper(x), -2), 64)
	switch text := numeral.Exact(short); {
	case u.percent:
		return text + " percentage points"
	case u.power != 0:
		return text + " [" + u.String() + "]"
	default:
		return text
	}
}
