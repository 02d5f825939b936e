package methods_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/sim"
	"simstudy/sim/spec"
)

// BenchmarkRegression times one fit and its report, without the drawing of data.
func BenchmarkRegression(b *testing.B) {
	for _, c := range []struct {
		name, method string
		rows         int
		args         []string
	}{
		{"HC3", "lm", 100, []string{"formula=y ~ a + b + c", "se=HC3", "targets=a"}},
		{"logistic", "glm", 200, []string{"formula=y > 1 ~ a + b + c + d + e", "family=binomial", "targets=a"}},
		{"splines", "glm", 500, []string{"formula=y > 1 ~ a + bs(b, df = 6)", "family=binomial", "link=probit", "targets=a"}},
		{"CR2", "lm", 600, []string{"formula=y ~ a", "cluster=g"}},
		{"CR2-large", "lm", 600_000, []string{"formula=y ~ a", "cluster=g"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			r, d := rand.New(rand.NewPCG(1, 2)), &sim.Dataset{Kind: sim.Table}
			for _, name := range []string{"y", "a", "b", "c", "d", "e", "g"} {
				values := make([]float64, c.rows)
				for i := range values {
					if values[i] = r.NormFloat64(); name == "g" {
						values[i] = math.Floor(float64(i) / 30)
					}
				}
				d.Covariates = append(d.Covariates, sim.Column{Name: name, Values: values})
			}
			cell, err := spec.Call{Method: c.method, Args: c.args, Confidence: 0.95}.Prepare(builtInRegistry(), d.Shape())
			if err != nil {
				b.Fatal(err)
			}
			apply, _ := cell.Procedure.Start(sim.NewWorker(b.Context()))
			var result sim.Result
			b.ReportAllocs()
			for b.Loop() {
				d.Changed()
				result.Reset(cell.Procedure.Targets)
				if err := apply(d, nil, &result); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
