//go:build linux

// Command bench times bin/simstudy beside its peers, as whole processes with an
// empty store, and prints the ratios. Run it with `make bench` on a quiet machine.
// Its arguments name the parts to run, or single studies of the suite; by default all.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

var parts = []struct {
	name string
	run  func(*bench)
}{
	{"suite", suite}, {"tables", tables}, {"logrank", logrank}, {"trials", trials}, {"workers", workers}, {"outside", outside},
	{"store", store}, {"ren", ren}, {"jackknife", jackknife}, {"scaling", scaling}, {"reproduce", reproduce},
}

func main() {
	log.SetFlags(0)
	chosen := os.Args[1:]
	var names []string
	for _, part := range parts {
		names = append(names, part.name)
	}
	for _, name := range os.Args[1:] {
		if slices.Contains(suiteStudies, name) {
			chosen = append(chosen, "suite")
		} else if !slices.Contains(names, name) {
			log.Fatalf("%q is neither a part %v nor a study of the suite %v", name, names, suiteStudies)
		}
	}
	dir, err := os.MkdirTemp("", "simstudy-bench")
	if err != nil {
		log.Fatal(err)
	}
	b := &bench{dir: dir, chosen: chosen}
	defer b.close()
	fmt.Printf("%s, %d cores, %s; medians of runs in turn\n", processor(), runtime.NumCPU(), runtime.Version())
	for _, part := range parts {
		if len(chosen) == 0 || slices.Contains(chosen, part.name) {
			fmt.Printf("\n== %s\n", part.name)
			part.run(b)
		}
	}
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // the name is only a label
	_, rest, _ := strings.Cut(string(info), "model name\t: ")
	name, _, _ := strings.Cut(rest, "\n")
	return name
}

func tables(b *bench) {
	const published = "bench/peers/chang-li-qi-published.csv"
	peer := filepath.Join(b.dir, "sparse")
	b.once("gcc", "-O3", "-march=native", "-fopenmp", "bench/peers/sparse.c", "-lm", "-o", peer)
	m := b.inTurn(7, []string{peer, published}, b.simstudy("reproduce", "chang-li-qi", "--no-plots"))
	fmt.Printf("sparse.c     %v\nsimstudy     %v: %.2f of the time of C\n", m[0], m[1], m[1].seconds/m[0].seconds)
	r := b.once("Rscript", "bench/peers/sparse.R", published)
	fmt.Printf("sparse.R     %.1f s: %.0f times as long as simstudy\n", r.seconds, r.seconds/m[1].seconds)
	b.goBenchmark("./sim/methods", "SixTables", "3x")
}

func python() string {
	if _, err := os.Stat("/usr/lib/python3/dist-packages/numba"); err == nil {
		return "/usr/bin/python3" // Debian's Numba is for Debian's Python
	}
	return "python3"
}

func logrank(b *bench) {
	var numba, ours []float64
	for range 3 {
		// The peer prints its own time, which leaves out start-up and compilation.
		printed := strings.Fields(b.once(python(), "bench/peers/logrank.py").output)
		seconds, err := strconv.ParseFloat(printed[len(printed)-1], 64)
		b.check(err)
		numba, ours = append(numba, seconds), append(ours, b.once(b.simstudy("run", "examples/logrank.toml")...).seconds)
	}
	fmt.Printf("logrank.py   %.2f s, without compilation\nsimstudy     %.2f s: %.1f times as fast\n", median(numba), median(ours), median(numba)/median(ours))
	r := b.once("Rscript", "bench/peers/logrank.R", "50000").seconds * 20
	fmt.Printf("logrank.R    %.0f s, scaled from a twentieth of the replications: %.0f times as long\n", r, r/median(ours))
	b.goBenchmark("./sim/random", "Stream/^1000_words$", "1s")
}

func workers(b *bench) {
	for _, args := range [][]string{
		{"run", "examples/logrank.toml"}, {"reproduce", "chang-li-qi", "--no-plots"}, {"reproduce", "chang-li-qi", "--no-plots", "--reps", "50000"},
	} {
		m := b.inTurn(11, b.simstudy(append(args, "--workers", "1")...), b.simstudy(append(args, "--workers", "2")...))
		fmt.Printf("%s: %.2f s on one worker, %.2f s on two: %.2f times; %.2f between the quickest runs\n",
			strings.Join(args, " "), m[0].seconds, m[1].seconds, m[0].seconds/m[1].seconds, m[0].least/m[1].least)
	}
}

func outside(b *bench) {
	m := b.inTurn(5, []string{"Rscript", "bench/peers/ttest.R"}, b.simstudy("run", "bench/ttest.toml"), b.simstudy("run", "bench/ttest-whole.toml"))
	fmt.Printf("mclapply     %.2f s\n", m[0].seconds)
	for i, returned := range []string{"the p-value", "the whole htest"} {
		ours := m[i+1]
		fmt.Printf("simstudy     %.2f s returning %s: %.2f of its time; %.2f between the quickest runs\n",
			ours.seconds, returned, ours.seconds/m[0].seconds, ours.least/m[0].least)
	}
}

func store(b *bench) {
	b.goBenchmark("./sim/runner", "Storing", "15x")
	spec := b.write("memory.toml", `
data = { generator = "sample", n = 5, distribution = { dist = "normal" } }
methods = { t = { use = "t-test", truth = 0 } }`)
	for _, reps := range []string{"1e6", "1e7", "1e8"} {
		fmt.Printf("a test and estimator, %s replications: %v\n", reps, b.once(b.simstudy("run", spec, "--reps", reps)...))
	}
}

// sample writes a data set of n rows from a spec that has %d for n.
func (b *bench) sample(spec string, n int) string {
	path := filepath.Join(b.dir, fmt.Sprintf("%d.csv", n))
	b.once("sh", "-c", `"$0" sample "$1" --scenario 1 --replicate 1 >"$2"`, program, b.write("sample.toml", fmt.Sprintf(spec, n)), path)
	return path
}

func ren(b *bench) {
	const reps = 3 * 2000
	m := b.inTurn(3, b.simstudy("run", "examples/doubly-censored.toml", "--workers", "1"))
	fmt.Printf("n = 200, one worker: %.2f ms a replicate\n", 1000*m[0].seconds/reps)
	spec, err := os.ReadFile("examples/doubly-censored.toml")
	b.check(err)
	rows := b.sample(strings.Replace(string(spec), "[200]", "[%d]", 1), 100_000)
	fmt.Printf("apply on 100,000 rows: %v\n", b.once(program, "apply", "censored-cvm", rows, `null={dist="exponential"}`, "upper=2"))
}

func jackknife(b *bench) {
	spec, err := os.ReadFile("examples/jackknife.toml")
	b.check(err)
	for _, n := range []int{100_000, 1_000_000} {
		rows := b.sample(strings.Replace(string(spec), "[50, 200, 1000]", "[%d]", 1), n)
		fmt.Printf("apply km-integral on %7d rows: %v\n", n, b.inTurn(3, []string{program, "apply", "km-integral", rows, `phi=["time", "x * time"]`})[0])
	}
}

func scaling(b *bench) {
	const sparse = `replications = %d
grid = { r = "(1..%d) / 1000 + 0.2" }
data = { generator = "multinomial", n = %d, probabilities = { family = "halves", k = %d, r = "r" } }
methods = { R1 = { use = "sparse-gof", c = 1, null = { family = "halves", r = 0.2 } } }`
	const lifetimes = `replications = %d
grid = { rate = "(1..%d) / 1000 + 1" }
methods = { logrank = { use = "logrank" } }
[data]
generator = "lifetimes"
populations = [{ n = %d, lifetime = { dist = "exponential", rate = "rate" }, copies = %d }]
censoring = { dist = "exponential", fraction = 0.3 }`
	for _, study := range []struct {
		name, spec string
		sizes      [4]int
		last       string
	}{{"sparse-gof", sparse, [4]int{100_000, 10, 1000, 3000}, "k"}, {"logrank", lifetimes, [4]int{50_000, 10, 100, 2}, "groups"}} {
		var base measurement
		for i, label := range []string{"base", "10 × replications", "10 × scenarios", "10 × n", "10 × " + study.last} {
			s := study.sizes
			if i > 0 {
				s[i-1] *= 10
			}
			m := b.inTurn(3, b.simstudy("run", b.write("scaling.toml", fmt.Sprintf(study.spec, s[0], s[1], s[2], s[3]))))[0]
			if i == 0 {
				base = m
			}
			fmt.Printf("%-11s %-18s %v: %.1f times\n", study.name, label, m, m.seconds/base.seconds)
		}
	}
	million := b.write("million.toml", `replications = 10
grid = { n = "2..11", mu = "(1..100000) / 1e5" }
data = { generator = "sample", n = "n", distribution = { dist = "normal", mean = "mu" } }
methods = { w = { use = "wilcoxon" } }`)
	fmt.Printf("a million scenarios of 10 replications: %v\n", b.once(b.simstudy("run", million)...))
}

func reproduce(b *bench) {
	fmt.Printf("all papers, with plots: %v\n", b.once(b.simstudy("reproduce")...))
}
