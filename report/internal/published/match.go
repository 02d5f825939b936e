package published

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// Match returns the row of each claim. In a planned frame it may be a guessed one.
func (p *Values) Match(f *frame.Frame) (*frame.Frame, error) {
	candidates := map[string][]int{}
	for _, c := range p.Claims {
		candidates[c.levels] = nil
	}
	var key []byte
	for i := range f.Rows {
		if scenario := f.Rows[i].Scenario; i == 0 || scenario != f.Rows[i-1].Scenario {
			key = key[:0]
			for _, factor := range p.factors {
				key = append(strconv.AppendInt(key, int64(f.Level(scenario, factor)), 10), ',')
			}
		}
		if rows, wanted := candidates[string(key)]; wanted {
			candidates[string(key)] = append(rows, i)
		}
	}
	matched := make([]measures.Row, len(p.Claims))
	for i, c := range p.Claims {
		var err error
		if matched[i], err = p.choose(f, c, candidates[c.levels]); err != nil {
			return nil, p.section.Locate(sim.At("file", fmt.Errorf("%s:%d: %w", p.File, c.line, err)))
		}
	}
	return f.With(matched), nil
}

// choose returns the one candidate that the claim is about.
func (p *Values) choose(f *frame.Frame, c Claim, candidates []int) (measures.Row, error) {
	if candidates == nil {
		return measures.Row{}, errors.New("the row matches no cell: the grid has no scenario with these levels together")
	}
	var rows []measures.Row
	for _, i := range candidates {
		row := &f.Rows[i]
		if row.Method == c.method && row.Measure == c.measure &&
			(c.target == "" || c.target == row.Target || f.Guessed(row)) &&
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
			what += " at the level " + numeral.Exact(c.level)
		}
		return measures.Row{}, fmt.Errorf("the row matches no cell: %s gives no %s", c.method, what)
	}
	err := fmt.Errorf("the row matches %d cells; say which in a column %s", len(rows), frame.Quoted(frame.NamesOf(f.With(rows).Lacking(nil))))
	if len(p.ignored) > 0 {
		err = fmt.Errorf("%w (the study has no use for %s)", err, frame.Quoted(p.ignored))
	}
	return measures.Row{}, err
}
