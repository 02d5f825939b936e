package methods_test

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"simstudy/sim"
)

// A new method needs a line in one of these specs, whose data must satisfy its
// null hypothesis and be large enough for its approximations. Intervals are
// checked where it gives a truth.
const calibrationSpecs = "testdata/calibration/*.toml"

// falseNull starts the name of a method whose interval holds only away from its
// null hypothesis, and whose p-value is therefore not checked.
const falseNull = "false-null"

// Each check is an exact binomial test at this level. With under 1,000 of them,
// right methods fail on under one seed in a thousand.
const calibrationLevel = 1e-6

var calibrationAlphas = []float64{0.01, 0.05, 0.1, 0.25, 0.5, 0.75}

// calibratedElsewhere lists the methods that need an outside program.
var calibratedElsewhere = map[string]string{
	"r":       "TestRCalibration",
	"python":  "TestPythonCalibration",
	"command": "it computes nothing, and shares its protocol with r and python",
}

// eachCalibrationSpec runs a subtest on each of the specs.
func eachCalibrationSpec(t *testing.T, test func(*testing.T, *studyRun)) {
	paths, _ := filepath.Glob(calibrationSpecs)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, loadStudyRun(t, path)) })
	}
}

func TestEveryMethodHasACalibrationSpec(t *testing.T) {
	var covered []string
	eachCalibrationSpec(t, func(_ *testing.T, s *studyRun) {
		for _, m := range s.study.Methods {
			covered = append(covered, m.Use.Name)
		}
	})
	for _, m := range builtInRegistry().Methods() {
		if !slices.Contains(covered, m.Name) && calibratedElsewhere[m.Name] == "" {
			t.Errorf("%s is in none of %s", m.Name, calibrationSpecs)
		}
	}
}

func TestCalibration(t *testing.T) {
	eachCalibrationSpec(t, func(t *testing.T, s *studyRun) {
		t.Parallel()
		for _, fault := range miscalibrations(t, s) {
			t.Error(fault)
		}
	})
}

func TestCalibrationFindsFaults(t *testing.T) {
	faults := strings.Join(miscalibrations(t, newStudyRun(t, `replications = 3000
data = { generator = "sample", n = 100, distribution = { dist = "normal" } }
[methods]
narrow = { use = "expression", estimate = "mean(y)", se = 0.085, truth = 0 }
timid = { use = "expression", p = "pnorm(8 * mean(y))" }
failing = { use = "expression", p = "sqrt(y[1] + 3) * 0 + pnorm(y[2])" }
unchecked = { use = "expression", estimate = "mean(y)" }`)), "\n")
	for _, want := range []string{"narrow: the interval covers", "timid: p ≤", "failing: replicate", "unchecked: neither"} {
		if !strings.Contains(faults, want) {
			t.Errorf("no %q among:\n%s", want, faults)
		}
	}
}

// calibrationTally counts the outcomes of one target.
type calibrationTally struct {
	name               string
	truth              float64
	p                  []float64
	intervals, covered int
}

func (c *calibrationTally) add(o *sim.Outcome) {
	if o.Has&sim.P != 0 && !strings.HasPrefix(c.name, falseNull) {
		c.p = append(c.p, o.P)
	}
	if o.Has&sim.Interval != 0 && !math.IsNaN(c.truth) {
		c.intervals++
		if o.Lower <= c.truth && c.truth <= o.Upper {
			c.covered++
		}
	}
}

func (c *calibrationTally) faults(confidence float64) (faults []string) {
	check := func(what string, count, n int, want float64) {
		if n > 0 && !plausibleCount(count, n, want, calibrationLevel) {
			faults = append(faults, fmt.Sprintf("%s: %s in %d of %d replicates, want about %.0f", c.name, what, count, n, want*float64(n)))
		}
	}
	slices.Sort(c.p)
	for _, alpha := range calibrationAlphas {
		rejected, _ := slices.BinarySearch(c.p, math.Nextafter(alpha, 1))
		check(fmt.Sprint("p ≤ ", alpha), rejected, len(c.p), alpha)
	}
	check(fmt.Sprint("the interval covers ", c.truth), c.covered, c.intervals, confidence)
	if len(c.p)+c.intervals == 0 {
		faults = append(faults, c.name+": neither a p-value nor an interval to check")
	}
	return faults
}

// miscalibrations runs a study under the null hypothesis, and describes the
// targets that fail, or whose p-values or intervals are off their levels.
func miscalibrations(t *testing.T, s *studyRun) (faults []string) {
	tallies := make([][]calibrationTally, len(s.scenario.Cells))
	for r := range s.study.Replications {
		for m, result := range s.next(t) {
			cell, name := &s.scenario.Cells[m], s.study.Methods[m].Name
			result.FillP(cell.Procedure.Targets)
			failure := result.Err
			for i := range result.Outcomes {
				o := &result.Outcomes[i]
				if i > 0 && s.study.Methods[m].Use.Name == "sequential" {
					break // its further targets only describe where the trial stops
				}
				at := i
				if s.study.Methods[m].Use.Name == "adjust" {
					if at = 0; o.Target != "any" {
						continue // only the test of the whole family has a uniform p-value
					}
				}
				if at == len(tallies[m]) {
					tallies[m] = append(tallies[m], calibrationTally{name: strings.TrimSpace(name + " " + o.Target), truth: cell.Truth(o.Target, i)})
				}
				tallies[m][at].add(o)
				failure = cmp.Or(failure, o.Err)
			}
			if failure != nil && len(faults) < 10 {
				faults = append(faults, fmt.Sprintf("%s: replicate %d: %v", name, r+1, failure))
			}
		}
	}
	for _, tally := range slices.Concat(tallies...) {
		faults = append(faults, tally.faults(s.study.Confidence)...)
	}
	return faults
}
