package published

import (
	"fmt"
	"math"

	"simstudy/internal/text/english"
	"simstudy/report/internal/agreement"
	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// falseAlarm bounds the chance that any value of a correct table is said to
// disagree, and also the chance that a shift is found in it.
const falseAlarm = 0.001

// critical returns the z that the first of so many tests must reach.
func critical(tests int) float64 { return math.Sqrt2 * math.Erfcinv(falseAlarm/float64(tests)) }

// The verdicts on a published value.
const (
	Agree    = "agree"
	Misprint = "misprint"
	Disagree = "disagree"
)

// Counts counts the values that have each verdict, and the measures whose values share a shift.
type Counts struct{ Agree, Misprint, Disagree, Shifted int }

// String returns the counts as "587 published values: 583 agree, 4 known misprints, 0 disagree".
func (c Counts) String() string {
	text := fmt.Sprintf("%s: %s agree, %s, %s disagree", english.Plural(c.Agree+c.Misprint+c.Disagree, "published value"),
		english.Count(c.Agree), english.Plural(c.Misprint, "known misprint"), english.Count(c.Disagree))
	if c.Shifted > 0 {
		text += "; taken together, those of " + english.Plural(c.Shifted, "measure") + " share a shift from ours"
	}
	return text
}

// Comparison sets our rows beside the published values.
type Comparison struct {
	*Values
	Counts Counts
	// Ours has a row for each claim, and the lists below have an entry for each.
	Ours             *frame.Frame
	Verdicts         []string
	z, p, detectable []float64
	borrowed         []float64

	shifts []shift // all that were tested
}

func (c *Comparison) pair(i int) pair { return pair{&c.Claims[i], &c.Ours.Rows[i], c.borrowed[i]} }

// Compare tests the claims against the rows and notes of a summary, each alone and then together.
func (v *Values) Compare(all *frame.Frame, notes []measures.Note) (*Comparison, error) {
	ours, err := v.Match(all)
	if err != nil {
		return nil, err
	}
	c := &Comparison{Values: v, Ours: ours}
	c.borrowErrors(notes)
	threshold := critical(len(v.Claims))
	for i := range v.Claims {
		z, p := c.pair(i).test()
		c.z, c.p, c.detectable = append(c.z, z), append(c.p, p), append(c.detectable, c.pair(i).detectable(threshold))
	}
	c.p = agreement.Holm(c.p)
	for i, p := range c.p {
		verdict, count := Disagree, &c.Counts.Disagree
		if p > falseAlarm {
			verdict, count = Agree, &c.Counts.Agree
		} else if v.Claims[i].misprint != "" {
			verdict, count = Misprint, &c.Counts.Misprint
		}
		c.Verdicts = append(c.Verdicts, verdict)
		*count++
	}
	c.findShifts()
	shifted := map[string]bool{}
	for _, s := range c.foundShifts() {
		shifted[v.Claims[s.members[0]].measure] = true
	}
	c.Counts.Shifted = len(shifted)
	return c, nil
}
