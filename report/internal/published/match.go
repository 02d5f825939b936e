package published

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// address is what a claim names of its row, but for the level. An empty target stands for any.
type address struct{ levels, method, measure, target string }

// levelsKey returns the levels of the factors that a claim gives, as text.
func levelsKey(c *Claim, levelOf func(factor int) int) string {
	var key []byte
	for f, level := range c.levels {
		if level >= 0 {
			key = strconv.AppendInt(key, int64(levelOf(f)), 10)
		}
		key = append(key, ',')
	}
	return string(key)
}

func (c *Claim) address() address {
	return address{levelsKey(c, func(f int) int { return c.levels[f] }), c.method, c.measure, c.target}
}

// Match returns the row of each claim. In a planned frame it may be a guessed one.
func (v *Values) Match(f *frame.Frame) (*frame.Frame, error) {
	candidates, inGrid := v.candidates(f)
	matched := make([]measures.Row, len(v.Claims))
	for i := range v.Claims {
		c := &v.Claims[i]
		var err error
		if a := c.address(); inGrid[a.levels] {
			matched[i], err = v.choose(f, c, candidates)
		} else {
			err = errors.New("the row matches no cell: the grid has no scenario with these levels together")
		}
		if err != nil {
			return nil, v.study.Published.Locate(sim.At("file", fmt.Errorf("%s:%d: %w", v.File, c.line, err)))
		}
	}
	return f.With(matched), nil
}

// candidates returns the rows at each address that a claim may need, and the levels that some scenario has.
func (v *Values) candidates(f *frame.Frame) (rows map[address][]int, inGrid map[string]bool) {
	rows, inGrid = map[address][]int{}, map[string]bool{}
	shapes := map[string]*Claim{} // a claim for each choice of factors
	for i := range v.Claims {
		c := &v.Claims[i]
		a := c.address()
		rows[a], inGrid[a.levels] = nil, false
		a.target = ""
		rows[a], shapes[levelsKey(c, func(int) int { return 0 })] = nil, c
	}
	for _, shape := range shapes {
		levels, wanted := "", false
		for i := range f.Rows {
			row := &f.Rows[i]
			if i == 0 || row.Scenario != f.Rows[i-1].Scenario {
				levels = levelsKey(shape, func(factor int) int { return f.Level(row.Scenario, factor) })
				if _, wanted = inGrid[levels]; wanted {
					inGrid[levels] = true
				}
			}
			if !wanted {
				continue
			}
			for _, target := range slices.Compact([]string{"", row.Target}) {
				a := address{levels, row.Method, row.Measure, target}
				if found, wanted := rows[a]; wanted {
					rows[a] = append(found, i)
				}
			}
			if a := (address{levels: levels, method: row.Method}); f.Guessed(row) && rows[a] == nil {
				rows[a] = []int{i} // it stands for the further numbers that the method may return
			}
		}
	}
	return rows, inGrid
}

// choose returns the one row that the claim is about.
func (v *Values) choose(f *frame.Frame, c *Claim, candidates map[address][]int) (measures.Row, error) {
	a := c.address()
	found := candidates[a]
	if a.target = ""; found == nil {
		if found = candidates[a]; found == nil && strings.HasPrefix(c.measure, measures.ExtraPrefix) {
			found = candidates[address{levels: a.levels, method: a.method}]
		}
		found = slices.DeleteFunc(slices.Clone(found), func(i int) bool { return !f.Guessed(&f.Rows[i]) })
	}
	var rows []measures.Row
	for _, i := range found {
		row := f.Rows[i]
		if row.Measure != c.measure {
			row.Measure, row.Level = c.measure, math.NaN()
		}
		if math.IsNaN(c.level) || math.IsNaN(row.Level) || near(c.level, row.Level) {
			rows = append(rows, row)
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
	lacking := frame.Quoted(frame.NamesOf(f.With(rows).Lacking(nil)))
	err := fmt.Errorf("the row matches %d cells; say which in a column %s", len(rows), lacking)
	if len(v.ignored) > 0 {
		err = fmt.Errorf("%w (the study has no use for %s)", err, frame.Quoted(v.ignored))
	}
	return measures.Row{}, err
}
