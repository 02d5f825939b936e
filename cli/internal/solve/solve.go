package solve

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/random"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
)

// Question is what to solve a study for.
type Question struct {
	Factor string
	Power  float64
	// Step is the distance between the values allowed. If it is 0, they are whole
	// numbers if the spec accepts no others, and otherwise any.
	Step      float64
	Tolerance float64
	// Budget is the number of replications that one search may use.
	Budget  int64
	Workers int
}

// Solution is the answer for one test and one combination of the other factors.
type Solution struct {
	Scenario       int // one that has those other levels
	Method, Target string
	Alpha          float64
	Verdict        Verdict
	// Value is the answer, or without one the level that Check describes. An open end is infinite.
	Value, Lower, Upper float64
	// Check is the power at Value, on replicates that the search has not seen.
	Check measures.Row
}

// Solver answers a question about a study.
type Solver struct {
	study  *spec.Study
	q      Question
	factor int
	curves []curve
}

// curve is a combination of the other factors.
type curve struct {
	scenario int
	levels   []float64
}

// New checks the question.
func New(study *spec.Study, q Question) (*Solver, error) {
	var names []string
	for _, factor := range study.Factors {
		names = append(names, factor.Name)
	}
	s := &Solver{study: study, q: q, factor: slices.Index(names, q.Factor)}
	if s.factor < 0 {
		return nil, fmt.Errorf("%s: the grid has no factor %q%s", study.Path, q.Factor, english.Hint(q.Factor, names))
	}
	index := map[string]int{}
	for i := range study.Len() {
		var key strings.Builder
		for f := range study.Factors {
			if f != s.factor {
				key.WriteString(strconv.Itoa(study.Level(i, f)) + " ")
			}
		}
		if _, ok := index[key.String()]; !ok {
			index[key.String()], s.curves = len(s.curves), append(s.curves, curve{scenario: i})
		}
		level := study.Factors[s.factor].Levels[study.Level(i, s.factor)]
		if math.IsNaN(level.Number) || math.IsInf(level.Number, 0) {
			return nil, fmt.Errorf("%s: the level %q of %s is not a finite number, so there is no range to search", study.Path, level.Text, q.Factor)
		}
		c := &s.curves[index[key.String()]]
		c.levels = append(c.levels, level.Number)
	}
	for i := range s.curves {
		c := &s.curves[i]
		if _, err := s.vary(c, 0, c.levels[0], 1, 1); err != nil {
			return nil, err
		}
		if c.levels = slices.Compact(slices.Sorted(slices.Values(c.levels))); len(c.levels) < 2 {
			return nil, fmt.Errorf("%s: %s needs two levels, as the search runs from the smallest to the largest (scenario %s)", study.Path, q.Factor, study.Describe(c.scenario))
		}
	}
	return s, nil
}

// Factor returns the index of the factor that is solved for.
func (s *Solver) Factor() int { return s.factor }

func (s *Solver) vary(c *curve, method int, x float64, seed, replications int64) (*spec.Study, error) {
	return s.study.Vary(spec.Variation{Scenario: c.scenario, Method: method, Factor: s.factor, Value: x, Seed: seed, Replications: replications})
}

// rejections simulates a method at x. Each round has a seed of its own, derived from the study's.
func (s *Solver) rejections(ctx context.Context, c *curve, method int, x float64, round string, replications int64) ([]measures.Row, []measures.Note, error) {
	key := random.NewKey(uint64(s.study.Seed), "solve", round)
	study, err := s.vary(c, method, x, int64(binary.LittleEndian.Uint64(key[:])), replications)
	if err != nil {
		return nil, nil, fmt.Errorf("%w; --step restricts the values that are tried", err)
	}
	summary, err := runner.Simulate(ctx, study, s.q.Workers)
	if err != nil {
		return nil, nil, err
	}
	return slices.DeleteFunc(summary.Rows, func(row measures.Row) bool { return row.Measure != "rejection" }), summary.Notes, nil
}

func (s *Solver) step(c *curve, method int) float64 {
	if s.q.Step > 0 || slices.ContainsFunc(c.levels, func(x float64) bool { return x != math.Trunc(x) }) {
		return s.q.Step
	}
	if _, err := s.vary(c, method, c.levels[0]+math.Pi/10, 1, 1); err != nil {
		return 1
	}
	return 0
}

// ErrNoTest reports a study in which no method gives a p-value.
var ErrNoTest = errors.New("no method gives a p-value, so there is no power to solve for")

// Solve passes each solution to found as it is known.
func (s *Solver) Solve(ctx context.Context, found func(Solution)) error {
	outcome := ErrNoTest
	for i := range s.curves {
		c := &s.curves[i]
		for m, method := range s.study.Methods {
			// A few replicates name the tests of a method that declares none.
			tests, _, err := s.rejections(ctx, c, m, c.levels[len(c.levels)-1], "targets", 20)
			if err != nil {
				return err
			}
			for _, test := range tests {
				solution, err := s.solve(ctx, c, m, test)
				if err != nil {
					return fmt.Errorf("%s: %w", method.Name, err)
				}
				found(solution)
				outcome = nil
			}
		}
	}
	return outcome
}

func (s *Solver) solve(ctx context.Context, c *curve, method int, test measures.Row) (Solution, error) {
	power := func(x float64, round string, replications int64) (measures.Row, error) {
		rows, notes, err := s.rejections(ctx, c, method, x, round, replications)
		i := slices.IndexFunc(rows, func(row measures.Row) bool { return row.Target == test.Target && row.Level == test.Level })
		if err == nil && (i < 0 || rows[i].Replications == 0) {
			if err = fmt.Errorf("it gives no p-value at %s = %v", s.q.Factor, sim.NumberValue(x)); len(notes) > 0 {
				err = fmt.Errorf("%w: %s", err, notes[0].Message)
			}
			err = fmt.Errorf("%w; give %s levels at which it works", err, s.q.Factor)
		}
		if err != nil {
			return measures.Row{}, err
		}
		return rows[i], nil
	}
	rounds := 0
	search := search{
		levels: c.levels, step: s.step(c, method), target: s.q.Power, tolerance: s.q.Tolerance, budget: s.q.Budget,
		simulate: func(x float64, replications int64) (point, error) {
			rounds++
			row, err := power(x, strconv.Itoa(rounds), replications)
			return point{x, int64(math.Round(row.Value * float64(row.Replications))), row.Replications}, err
		},
	}
	a, err := search.run()
	if err != nil {
		return Solution{}, err
	}
	if search.step != 1 {
		a.x, a.lower, a.upper = short(a.x), short(a.lower), short(a.upper)
	}
	check, err := power(a.x, "check", s.study.Replications)
	return Solution{c.scenario, test.Method, test.Target, test.Level, a.verdict, a.x, a.lower, a.upper, check}, err
}

// short rounds to the digits that are printed, so that the value checked is the value shown.
func short(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 8, 64), 64)
	return rounded
}
