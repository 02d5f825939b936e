package report

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/agreement"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// falseAlarm bounds the chance that any value of a correct table is said to disagree.
const falseAlarm = 0.001

// The verdicts on a published value.
const (
	agree    = "agree"
	misprint = "misprint"
	disagree = "disagree"
)

// Verdicts counts published values by how they compare with ours.
type Verdicts struct {
	Agree int
	// Misprint counts those that differ and are listed as misprints, and Disagree
	// those that differ and are not.
	Misprint, Disagree int
}

// Add returns the sum of two counts.
func (v Verdicts) Add(other Verdicts) Verdicts {
	return Verdicts{v.Agree + other.Agree, v.Misprint + other.Misprint, v.Disagree + other.Disagree}
}

// String returns the counts as "587 published values: 583 agree, 4 known misprints, 0 disagree".
func (v Verdicts) String() string {
	return fmt.Sprintf("%s: %s agree, %s, %s disagree", english.Plural(v.Agree+v.Misprint+v.Disagree, "published value"),
		english.Count(v.Agree), english.Plural(v.Misprint, "known misprint"), english.Count(v.Disagree))
}

// match returns the row of each claim. In a planned frame it may be a guessed one.
func (p *published) match(f *frame) (*frame, error) {
	candidates := map[string][]int{}
	for _, c := range p.claims {
		candidates[c.levels] = nil
	}
	var key []byte
	for i := range f.rows {
		if scenario := f.rows[i].Scenario; i == 0 || scenario != f.rows[i-1].Scenario {
			key = key[:0]
			for _, factor := range p.factors {
				key = append(strconv.AppendInt(key, int64(f.level(scenario, factor)), 10), ',')
			}
		}
		if rows, wanted := candidates[string(key)]; wanted {
			candidates[string(key)] = append(rows, i)
		}
	}
	matched := make([]measures.Row, len(p.claims))
	for i, c := range p.claims {
		var err error
		if matched[i], err = p.choose(f, c, candidates[c.levels]); err != nil {
			return nil, p.section.Locate(sim.At("file", fmt.Errorf("%s:%d: %w", p.file, c.line, err)))
		}
	}
	return f.with(matched), nil
}

// choose returns the one candidate that the claim is about.
func (p *published) choose(f *frame, c claim, candidates []int) (measures.Row, error) {
	if candidates == nil {
		return measures.Row{}, errors.New("the row matches no cell: the grid has no scenario with these levels together")
	}
	var rows []measures.Row
	for _, i := range candidates {
		row := &f.rows[i]
		if row.Method == c.method && row.Measure == c.measure &&
			(c.target == "" || c.target == row.Target || f.guessed(row)) &&
			(math.IsNaN(c.level) || math.IsNaN(row.Level) || near(c.level, row.Level)) {
			rows = append(rows, *row)
		}
	}
	if len(rows) == 1 {
		return rows[0], nil
	}
	if len(rows) == 0 {
		what := fmt.Sprintf("%q", c.measure)
		if c.target != "" {
			what += fmt.Sprintf(" for the target %q", c.target)
		}
		if !math.IsNaN(c.level) {
			what += " at the level " + exact(c.level)
		}
		return measures.Row{}, fmt.Errorf("the row matches no cell: %s gives no %s", c.method, what)
	}
	err := fmt.Errorf("the row matches %d cells; say which in a column %s", len(rows), quoted(namesOf(f.with(rows).lacking(nil))))
	if len(p.ignored) > 0 {
		err = fmt.Errorf("%w (the study has no use for %s)", err, quoted(p.ignored))
	}
	return measures.Row{}, err
}

// comparison sets our rows beside the published values.
type comparison struct {
	*published
	ours     *frame // parallel to claims, as the others are
	z, p     []float64
	verdicts []string
	counts   Verdicts
}

func (p *published) compare(all *frame) (*comparison, error) {
	ours, err := p.match(all)
	if err != nil {
		return nil, err
	}
	n := len(p.claims)
	c := &comparison{published: p, ours: ours, z: make([]float64, n), p: make([]float64, n), verdicts: make([]string, n)}
	for i := range n {
		c.z[i], c.p[i] = p.claims[i].test(&ours.rows[i])
	}
	c.p = agreement.Holm(c.p)
	for i := range n {
		switch {
		case c.p[i] > falseAlarm:
			c.verdicts[i] = agree
			c.counts.Agree++
		case p.claims[i].misprint != "":
			c.verdicts[i] = misprint
			c.counts.Misprint++
		default:
			c.verdicts[i] = disagree
			c.counts.Disagree++
		}
	}
	return c, nil
}

// test returns our distance from the printed value in standard errors, and the
// p-value for the nearest value that would have been printed so. A value that
// we could not compute has the p-value 0.
func (c claim) test(ours *measures.Row) (z, p float64) {
	difference, rounding := ours.Value-c.value, 0.5*math.Pow10(-c.decimals)
	n, m := float64(ours.Replications), float64(c.replications)
	if math.IsNaN(difference) || math.IsInf(difference, 0) {
		return difference, 0
	}
	if isRate(ours) {
		theirs := math.Round(c.value * m)
		if least, most := math.Ceil((c.value-rounding)*m), math.Floor((c.value+rounding)*m); least <= most {
			theirs = min(max(math.Round(ours.Value*m), least), most)
		}
		pooled := (float64(ours.Value*n) + float64(c.value*m)) / (n + m)
		return score(difference, math.Sqrt(pooled*(1-pooled)*(1/n+1/m))),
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
		se = max(se, math.Sqrt(math.Abs(c.value*(1-c.value))*(1/n+1/m)))
	}
	if math.IsNaN(se) { // one replicate can contradict nothing
		return se, 1
	}
	return score(difference, se), math.Erfc(score(max(0, math.Abs(difference)-rounding), se) / math.Sqrt2)
}

func (c *comparison) writeCSV(ctx context.Context, out io.Writer) error {
	return writeRows(ctx, out, c.ours, "ours,mcse,theirs,z,p_adjusted,verdict,note", func(w *rowWriter, i int) {
		row := &c.ours.rows[i]
		w.number(row.Value).number(row.MCSE).number(c.claims[i].value).rounded(c.z[i], 2).rounded(c.p[i], -2).
			text(c.verdicts[i]).text(c.claims[i].misprint)
	})
}

// sheet lists the values that have one of the verdicts.
func (c *comparison) sheet(title string, verdicts ...string) *sheet {
	s := listing(title, c.ours, "Ours", "Published", "z", "Verdict")
	all, decimals := s.Rows, decimalsFor(c.ours.rows, false)
	s.Rows = nil
	for i, line := range all {
		if !slices.Contains(verdicts, c.verdicts[i]) {
			continue
		}
		row, claim := &c.ours.rows[i], &c.claims[i]
		line.Cells = []pivot.Cell{
			{Value: rounded(row.Value, decimals[row.Measure])}, {Value: rounded(claim.value, min(claim.decimals, 15))},
			{Value: rounded(c.z[i], 2)}, {Value: c.verdicts[i]},
		}
		if claim.misprint != "" {
			line.Cells[3].Marks = s.footnote("Known misprint: " + claim.misprint)
		}
		s.Rows = append(s.Rows, line)
	}
	return s
}

// footnote returns the mark of a footnote with that text, and adds it if it is new.
func (s *sheet) footnote(text string) string {
	marks := []rune(pivot.Marks)
	i := slices.IndexFunc(s.Notes, func(n pivot.Note) bool { return n.Text.Plain == text })
	switch {
	case i >= 0:
	case len(s.Notes) == len(marks):
		i = len(marks) - 1
		s.Notes[i].Text.Plain = "Known misprint: see the note in comparison.csv."
	default:
		i, s.Notes = len(s.Notes), append(s.Notes, pivot.Note{Mark: marks[len(s.Notes)], Text: pivot.Plain(text)})
	}
	return string(marks[i])
}

// listing returns a table with a row for each of f, labelled and without cells.
func listing(title string, f *frame, headers ...string) *sheet {
	s := &sheet{Table: &pivot.Table{Title: pivot.Plain(title)}}
	stubs := slices.DeleteFunc(f.columns(), func(c column) bool {
		blank := len(f.rows) > 0 && c.of(&f.rows[0]).text == ""
		return !f.varies(c) && (blank || c.name == "level" || c.name == "measure" && f.rows[0].Measure == "rejection")
	})
	for _, c := range stubs {
		s.Stubs = append(s.Stubs, c.label)
	}
	for _, header := range headers {
		s.Columns = append(s.Columns, []pivot.Text{pivot.Plain(header)})
	}
	s.Rows = make([]pivot.Row, len(f.rows))
	for i := range f.rows {
		for _, c := range stubs {
			s.Rows[i].Labels = append(s.Rows[i].Labels, c.of(&f.rows[i]).label)
		}
	}
	return s
}
