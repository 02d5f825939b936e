package generators_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/sim"
)

// Four subjects enter on the dates 1 to 4. The third drops out on date 4, and the
// others have their events on the dates 3, 7 and 10.
const fourSubjects = "n = 1; populations = [{ copies = 4 }]; accrual = { dist = 'constant', value = 'copy' }; " +
	"lifetime = { dist = 'constant', value = '[2, 5, 9, 6][copy]' }; censoring = { dist = 'constant', value = '[9, 9, 1, 9][copy]' }"

func TestATrialIsCutAtItsAnalysis(t *testing.T) {
	for _, c := range []struct {
		analysis string
		date     float64
		time     []float64
		status   []uint8
		warned   bool
	}{
		{"", 10, []float64{2, 5, 1, 6}, []uint8{1, 1, 0, 1}, false},
		{"time = 2.5", 2.5, []float64{1.5, 0.5}, []uint8{0, 0}, false},
		{"time = 7", 7, []float64{2, 5, 1, 3}, []uint8{1, 1, 0, 0}, false},
		{"events = 1", 3, []float64{2, 1, 0}, []uint8{1, 0, 0}, false},
		{"events = 1, earliest = 8", 8, []float64{2, 5, 1, 4}, []uint8{1, 1, 0, 0}, false},
		{"events = 2, latest = 5", 5, []float64{2, 3, 1, 1}, []uint8{1, 0, 0, 0}, false},
		{"events = 2, latest = inf", 7, []float64{2, 5, 1, 3}, []uint8{1, 1, 0, 0}, false},
		{"events = 4", 10, []float64{2, 5, 1, 6}, []uint8{1, 1, 0, 1}, true},
		{"events = 4, latest = 20", 20, []float64{2, 5, 1, 6}, []uint8{1, 1, 0, 1}, false},
	} {
		lines := fourSubjects
		if c.analysis != "" {
			lines += "; analysis = { " + c.analysis + " }"
		}
		s := prepareSubjects(t, "lifetimes", lines)
		d := s.draw(0)
		n, events := float64(len(c.time)), float64(strings.Count(string(c.status), "\x01"))
		if !slices.Equal(d.Time, c.time) || !slices.Equal(d.Status, c.status) || (len(d.Warnings) > 0) != c.warned ||
			!slices.Equal(d.Facts, []float64{(n - events) / n, c.date, events, n}) ||
			!slices.Equal(d.Covariates[0].Values, []float64{1, 2, 3, 4}[:len(c.time)]) || len(d.Group) != len(c.time) {
			t.Errorf("%s: got %+v", c.analysis, d)
		}
		if s.Shape.Varies != (c.analysis != "") || len(s.Shape.Regressors()) > 0 {
			t.Errorf("%s: the shape is %+v", c.analysis, s.Shape)
		}
	}
}

func TestRoundingLosesNeitherTheLastEventNorThoseAtRiskThen(t *testing.T) {
	for _, accrual := range []string{"'uniform', max = 1000", "'constant', value = 1234.567"} {
		s := prepareSubjects(t, "competing-risks", "n = 30; analysis = { events = 20 }; accrual = { dist = "+accrual+" }; "+
			"causes = [{ dist = 'exponential' }, { dist = 'mixture', weights = [0.5, 0.5], of = [{ dist = 'exponential' }, { dist = 'constant', value = inf }] }]")
		for r := range int64(200) {
			d := s.draw(r)
			if events := d.Len() - strings.Count(string(d.Status), "\x00"); events != 20 || slices.Min(d.Time) < 0 {
				t.Fatalf("%s: %d events in %+v", accrual, events, d)
			}
			if i := slices.Index(d.Status, 0); strings.Contains(accrual, "constant") && d.Time[i] != slices.Max(d.Time) {
				t.Fatalf("censored at %v, before the last event at %v", d.Time[i], slices.Max(d.Time))
			}
		}
	}
	// In floating point 0.1 + 0.2 > 0.3 and 0.3 − 0.1 < 0.2.
	d := prepareSubjects(t, "lifetimes", "n = 1; populations = [{ copies = 2 }]; analysis = { time = 0.3 }; "+
		"accrual = { dist = 'constant', value = 0.1 }; lifetime = { dist = 'constant', value = '[0.2, 1][copy]' }").draw(0)
	if !slices.Equal(d.Time, []float64{0.2, 0.2}) || !slices.Equal(d.Status, []uint8{1, 0}) {
		t.Errorf("got %+v", d)
	}
}

func TestTheFactsOfATrialHaveTheirExactMeans(t *testing.T) {
	const replicates = 4000
	for lines, want := range map[string]map[string]float64{
		// The tenth of twenty exponential times has the mean 1/20 + ... + 1/11.
		"analysis = { events = 10 }": {"analysis_time": 0.668771403175428},
		// A subject has entered with the chance 1/2, and failed with ∫₀¹ (1 − e⁻ˢ) ds / 2.
		"analysis = { time = 1 }; accrual = { dist = 'uniform', max = 2 }": {"subjects": 10, "events": 10 / math.E},
	} {
		s := prepareSubjects(t, "lifetimes", "n = 20; lifetime = { dist = 'exponential' }; "+lines)
		for measure, mean := range want {
			i := slices.Index(s.Observed, sim.Fact{Measure: measure})
			var sum, squares float64
			for r := range int64(replicates) {
				x := s.draw(r).Facts[i] - mean
				sum, squares = sum+x, squares+x*x
			}
			if math.Abs(sum) > 4*math.Sqrt(squares) {
				t.Errorf("%s: the mean of %s is %v, want %v", lines, measure, mean+sum/replicates, mean)
			}
		}
	}
}

func TestImpossibleTrialsAreRefused(t *testing.T) {
	const law = "{ dist = 'exponential' }"
	for lines, want := range map[string]string{
		"analysis = { events = 11 }":                                                ":7: data.analysis.events: 11 events cannot come from 10 subjects",
		"analysis = { events = 5, time = 3 }":                                       "analysis.time: give this alone",
		"analysis = { latest = 3 }":                                                 "give time or events",
		"analysis = { events = 5, earliest = 4, latest = 3 }":                       "latest: 3 is before earliest",
		"analysis = { time = 1 }; censoring = { dist = 'uniform', fraction = 0.1 }": "censoring.fraction: beside analysis",
		"accrual = " + law + "; left_censoring = " + law:                            "accrual: this cannot be used with left_censoring",
		"accrual = " + law + "; covariates.enrolled = " + law:                       "choose another",
		"accrual = { dist = 'gompertz', shape = -1 }":                               "36.8% of the subjects never enter",
		"populations = [{ accrual = " + law + " }, { n = 1 }]":                      `missing parameter "accrual"`,
	} {
		if _, err := loadData("lifetimes", "n = 10; lifetime = "+law+"; "+lines); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", lines, err, want)
		}
	}
}
