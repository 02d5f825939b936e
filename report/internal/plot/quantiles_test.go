package plot

import (
	"strings"
	"testing"

	"simstudy/report/internal/chart"
	"simstudy/report/internal/reporttest"
	"simstudy/sim"
)

func TestEstimatedQuantiles(t *testing.T) {
	registry := reporttest.Outlines()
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
	panel := book.draw(t, strings.ReplaceAll(reporttest.TwoTests, `"test"`, `"adaptive"`)+plot).Panels[0]
	reporttest.WantNear(t, "mean", layersOf[chart.Points](panel)[0].Points, xy(20.5, 0.9))
	reporttest.WantNear(t, "bar", layersOf[chart.Segments](panel)[0].Ends[0][:], xy(3, 0.9, 38, 0.9))
}
