package report

import (
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/report/internal/chart"
	"simstudy/sim"
)

func TestEstimatedQuantiles(t *testing.T) {
	registry := outlines()
	registry.AddMethod(sim.Method{Name: "adaptive", Help: "a test that estimates its law", Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
		targets := []sim.Target{{Name: "test", Yields: sim.Test}, {Name: "0.9", Yields: sim.Estimate}}
		return &sim.Procedure{Targets: targets, NewApply: func(*sim.Worker) (sim.Apply, error) { return nil, nil }}, nil
	}})
	book := sketchbook{registry: registry, outcomes: func(int, string) []sim.Outcome {
		outcomes := []sim.Outcome{{Target: "test", Has: sim.Test, Statistic: 1}}
		for x := 40.0; x > 0; x-- {
			outcomes = append(outcomes, sim.Outcome{Target: "0.9", Has: sim.Estimate, Estimate: x})
		}
		return outcomes
	}}
	const plot = oneCell + "kind = 'ecdf'\nquantiles = true"
	panel := book.draw(t, strings.ReplaceAll(twoTests, `"test"`, `"adaptive"`)+plot).Panels[0]
	wantDrawn(t, "mean", layersOf[chart.Points](panel)[0].Points, xy(20.5, 0.9))
	wantDrawn(t, "bar", layersOf[chart.Segments](panel)[0].Ends[0][:], xy(3, 0.9, 38, 0.9))

	if _, err := New(simtest.Load(t, registry, twoTests+plot)); err == nil || !strings.Contains(err.Error(), "plots.p.quantiles: no selected method") {
		t.Errorf("without quantiles, the error is %v", err)
	}
}
