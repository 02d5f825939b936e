package runner_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
	"simstudy/sim/runner"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// BenchmarkStoring runs the tables of Chang, Li and Qi in memory and with a
// store on disk in turn, and reports the median ratio of their times.
func BenchmarkStoring(b *testing.B) {
	var studies []*spec.Study
	paths, _ := filepath.Glob("../../studies/chang-li-qi/*table*.toml")
	for _, path := range paths {
		study, err := spec.Load(path, builtin(), spec.Options{})
		check(b, err)
		studies = append(studies, study)
	}
	seconds := func(open func() (*store.Store, error)) float64 {
		start := time.Now()
		for _, study := range studies {
			st, err := open()
			check(b, err)
			run(b, study, st, runner.Options{})
			summarize(b, study, st)
			check(b, st.Close())
		}
		return time.Since(start).Seconds()
	}
	var ratios []float64
	for b.Loop() {
		onDisk := seconds(func() (*store.Store, error) { return store.Open(b.TempDir()) })
		ratios = append(ratios, onDisk/seconds(func() (*store.Store, error) { return store.Memory(), nil }))
	}
	slices.Sort(ratios)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ratios[len(ratios)/2], "disk/memory")
}

// BenchmarkManyScenarios shows what a scenario costs apart from its replicates.
func BenchmarkManyScenarios(b *testing.B) {
	const source = `replications = 2
grid = { n = "2..11", mu = "(1..2000) / 1e5" }
data = { generator = "sample", n = "n", distribution = { dist = "normal", mean = "mu" } }
methods = { t = { use = "t-test", truth = "mu" }, w = { use = "wilcoxon" } }`
	registry := builtin()
	b.ReportAllocs()
	for b.Loop() {
		simtest.Run(b, registry, source)
	}
}

func builtin() *sim.Registry {
	registry := new(sim.Registry)
	generators.Register(registry)
	methods.Register(registry)
	return registry
}

// BenchmarkGrowth shows that the time of one method or target does not grow with their number.
func BenchmarkGrowth(b *testing.B) {
	const head = `replications = 5
grid = { rate = [1, 2] }
data = { generator = "lifetimes", n = 20, lifetime = { dist = "exponential", rate = "rate" } }
compare = { reference = "m0", null = { rate = 1 } }
[methods]
`
	method := func(m, targets int) string {
		return fmt.Sprintf(`m%d = { use = "kaplan-meier", at = "(1..%d) / %d", null = "exp(-t)", truth = "exp(-rate * t)" }`+"\n",
			m, targets, 2*targets+m)
	}
	for _, size := range [][2]int{{300, 1}, {3000, 1}, {1, 10_000}, {1, 100_000}} {
		source := head
		for m := range size[0] {
			source += method(m, size[1])
		}
		b.Run(fmt.Sprintf("methods=%d/targets=%d", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				simtest.Run(b, builtin(), source)
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*size[0]*size[1]), "µs/target")
		})
	}
}
