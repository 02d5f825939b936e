package report_test

import (
	"context"
	"log"
	"math"
	"os"

	"simstudy/report"
	"simstudy/sim/measures"
)

func ExampleGroups() {
	groups := report.Groups{Factors: []string{"n"}, Levels: [][]string{{"20"}, {"100"}}}
	var summary measures.Summary
	for scenario, power := range []float64{0.1, 0.8} {
		summary.Rows = append(summary.Rows, measures.Row{
			Scenario: scenario, Method: "Wald", Measure: "rejection", Level: 0.05, Time: math.NaN(), Theory: math.NaN(),
			Value: power, MCSE: []float64{0.03, 0.04}[scenario], Replications: 100,
		})
	}
	if err := groups.Print(os.Stdout, &summary); err != nil {
		log.Fatal(err)
	}
	if err := groups.WriteCSV(context.Background(), os.Stdout, &summary); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Rejection rate, α = 0.05
	// ────────────────
	//   n         Wald
	// ────────────────
	//  20  0.10 (0.03)
	// 100  0.80 (0.04)
	// ────────────────
	// 100 replications. Monte Carlo standard errors are in parentheses.
	// n,method,target,measure,level,value,mcse,replications,failures
	// 20,Wald,,rejection,0.05,0.1,0.03,100,0
	// 100,Wald,,rejection,0.05,0.8,0.04,100,0
}
