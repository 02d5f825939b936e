package plot

import (
	"errors"
	"strings"
	"testing"

	"simstudy/report/internal/chart"
	"simstudy/report/internal/reporttest"
	"simstudy/sim"
)

func TestScatterPairsReplicatesAndLeavesOutFailures(t *testing.T) {
	estimate := func(x float64) sim.Outcome { return sim.Outcome{Has: sim.Estimate | sim.SE, Estimate: x, SE: x / 10} }
	failed := sim.Outcome{Err: errors.New("failed")}
	book := sketchbook{registry: reporttest.Outlines(), outcomes: func(_ int, method string) []sim.Outcome {
		if method == "A" {
			return []sim.Outcome{estimate(1), failed, estimate(3), estimate(4)}
		}
		return []sim.Outcome{estimate(10), estimate(20), failed, estimate(40)}
	}}
	text := strings.ReplaceAll(reporttest.TwoTests, `"test"`, `"outside"`) + oneCell + "kind = 'scatter'\n"
	pointsOf := func(keys string) []chart.XY {
		return layersOf[chart.Points](book.draw(t, text+keys).Panels[0])[0].Points
	}
	reporttest.WantNear(t, "against se", pointsOf(""), xy(1, 0.1, 3, 0.3, 4, 0.4))
	reporttest.WantNear(t, "against B", pointsOf("against = 'B'"), xy(10, 1, 40, 4))
}
