package published

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/agreement"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/report/internal/table"
	"simstudy/sim/measures"
)

// falseAlarm bounds the chance that any value of a correct table is said to disagree.
const falseAlarm = 0.001

// The verdicts on a published value.
const (
	Agree    = "agree"
	Misprint = "misprint"
	Disagree = "disagree"
)

// Counts counts published values by how they compare with ours.
type Counts struct {
	Agree int
	// Misprint counts those that differ and are listed as misprints, and Disagree
	// those that differ and are not.
	Misprint, Disagree int
}

// String returns the counts as "587 published values: 583 agree, 4 known misprints, 0 disagree".
func (v Counts) String() string {
	return fmt.Sprintf("%s: %s agree, %s, %s disagree", english.Plural(v.Agree+v.Misprint+v.Disagree, "published value"),
		english.Count(v.Agree), english.Plural(v.Misprint, "known misprint"), english.Count(v.Disagree))
}

// Comparison sets our rows beside the published values.
type Comparison struct {
	*Values
	Ours     *frame.Frame // parallel to claims, as the others are
	z, p     []float64
	Verdicts []string
	Counts   Counts
}

func (p *Values) Compare(all *frame.Frame) (*Comparison, error) {
	ours, err := p.Match(all)
	if err != nil {
		return nil, err
	}
	n := len(p.Claims)
	c := &Comparison{Values: p, Ours: ours, z: make([]float64, n), p: make([]float64, n), Verdicts: make([]string, n)}
	for i := range n {
		c.z[i], c.p[i] = p.Claims[i].test(&ours.Rows[i])
	}
	c.p = agreement.Holm(c.p)
	for i := range n {
		switch {
		case c.p[i] > falseAlarm:
			c.Verdicts[i] = Agree
			c.Counts.Agree++
		case p.Claims[i].misprint != "":
			c.Verdicts[i] = Misprint
			c.Counts.Misprint++
		default:
			c.Verdicts[i] = Disagree
			c.Counts.Disagree++
		}
	}
	return c, nil
}

// test returns our distance from the printed value in standard errors, and the
// p-value for the nearest value that would have been printed so. A value that
// we could not compute has the p-value 0.
func (c Claim) test(ours *measures.Row) (z, p float64) {
	difference, rounding := ours.Value-c.Value, 0.5*math.Pow10(-c.decimals)
	n, m := float64(ours.Replications), float64(c.replications)
	if math.IsNaN(difference) || math.IsInf(difference, 0) {
		return difference, 0
	}
	if frame.IsRate(ours) {
		theirs := math.Round(c.Value * m)
		if least, most := math.Ceil((c.Value-rounding)*m), math.Floor((c.Value+rounding)*m); least <= most {
			theirs = min(max(math.Round(ours.Value*m), least), most)
		}
		pooled := (float64(ours.Value*n) + float64(c.Value*m)) / (n + m)
		return frame.Score(difference, math.Sqrt(pooled*(1-pooled)*(1/n+1/m))),
			agreement.Fisher(int64(math.Round(ours.Value*n)), ours.Replications, int64(theirs), c.replications)
	}
	mine := ours.MCSE
	if ours.Replications == 0 { // a fixed fact
		mine = 0
	}
	theirs := c.mcse
	if math.IsNaN(theirs) {
		theirs = mine * math.Sqrt(n/m)
	}
	se := math.Hypot(mine, theirs)
	if ours.Measure == "adjusted_power" { // whose MCSE is 0 at a power of 1
		se = max(se, math.Sqrt(math.Abs(c.Value*(1-c.Value))*(1/n+1/m)))
	}
	if math.IsNaN(se) { // one replicate can contradict nothing
		return se, 1
	}
	return frame.Score(difference, se), math.Erfc(frame.Score(max(0, math.Abs(difference)-rounding), se) / math.Sqrt2)
}

func (c *Comparison) WriteCSV(ctx context.Context, out io.Writer) error {
	return frame.WriteRows(ctx, out, c.Ours, "ours,mcse,theirs,z,p_adjusted,verdict,note", func(w *frame.RowWriter, i int) {
		row := &c.Ours.Rows[i]
		w.Number(row.Value).Number(row.MCSE).Number(c.Claims[i].Value).Rounded(c.z[i], 2).Rounded(c.p[i], -2).
			Text(c.Verdicts[i]).Text(c.Claims[i].misprint)
	})
}

// Sheet lists the values that have one of the verdicts.
func (c *Comparison) Sheet(title string, verdicts ...string) *table.Sheet {
	s := table.Listing(title, c.Ours, "Ours", "Published", "z", "Verdict")
	all, decimals := s.Rows, frame.DecimalsFor(c.Ours.Rows, false)
	s.Rows = nil
	for i, line := range all {
		if !slices.Contains(verdicts, c.Verdicts[i]) {
			continue
		}
		row, claim := &c.Ours.Rows[i], &c.Claims[i]
		line.Cells = []pivot.Cell{
			{Value: numeral.Rounded(row.Value, decimals[row.Measure])}, {Value: numeral.Rounded(claim.Value, min(claim.decimals, 15))},
			{Value: numeral.Rounded(c.z[i], 2)}, {Value: c.Verdicts[i]},
		}
		if claim.misprint != "" {
			line.Cells[3].Marks = s.Footnote("Known misprint: " + claim.misprint)
		}
		s.Rows = append(s.Rows, line)
	}
	return s
}
