//go:build linux

package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// suiteStudies names the specs in peers/suite, each of which has a loop in peers/suite.py.
var suiteStudies = []string{
	"bootstrap", "changing-effect", "cox", "lilliefors", "logistic", "mixed",
	"permutation", "robust-lm", "sequential", "weibull-logrank", "welch", "wilcoxon",
}

const (
	suiteRounds = 3
	// Two rates agree if they lie within this many standard errors of their difference.
	agreement = 4
)

// rate is a share of some replications.
type rate struct{ value, replications float64 }

func (r rate) variance() float64 { return r.value * (1 - r.value) / r.replications }

// agrees reports whether two independent simulations did the same work and found the same rate.
func (r rate) agrees(other rate) bool {
	return r.replications == other.replications &&
		math.Abs(r.value-other.value) <= agreement*math.Sqrt(r.variance()+other.variance())
}

// contest holds the median seconds of one study, and the rate that each side found.
type contest struct {
	ours, loop, whole float64
	ourRate, peerRate rate
}

// suite times the studies that the arguments name, or all twelve.
func suite(b *bench) {
	names := slices.DeleteFunc(slices.Clone(suiteStudies), func(name string) bool { return !slices.Contains(b.chosen, name) })
	if len(names) == 0 {
		names = suiteStudies
	}
	fmt.Println("Seconds on one core, and simstudy's whole process over the peer's loop alone and over its whole process.")
	fmt.Printf("%-16s %8s %8s %8s %8s %8s %8s %9s\n", "study", "simstudy", "loop", "process", "/loop", "/process", "rate", "peer rate")
	var overLoop, overWhole []float64
	var differing []string
	for _, name := range names {
		c := b.contest(name)
		overLoop, overWhole = append(overLoop, c.ours/c.loop), append(overWhole, c.ours/c.whole)
		fmt.Printf("%-16s %8.2f %8.2f %8.2f %8.2f %8.2f %8.4f %9.4f\n",
			name, c.ours, c.loop, c.whole, c.ours/c.loop, c.ours/c.whole, c.ourRate.value, c.peerRate.value)
		if !c.ourRate.agrees(c.peerRate) {
			differing = append(differing, fmt.Sprintf("%s has %+v and its peer %+v", name, c.ourRate, c.peerRate))
		}
	}
	fmt.Printf("%-43s %8.2f %8.2f\n", "geometric mean", geometricMean(overLoop), geometricMean(overWhole))
	fmt.Printf("%-43s %8.2f %8.2f\n", "worst", slices.Max(overLoop), slices.Max(overWhole))
	if len(differing) > 0 {
		b.check(fmt.Errorf("the rates differ: %s", strings.Join(differing, "; ")))
	}
}

// contest runs a study and its peer in turn, both held to the same core.
func (b *bench) contest(name string) (c contest) {
	pinned := []string{"taskset", "--cpu-list", b.firstCore()}
	var ours, loop, whole []float64
	for range suiteRounds {
		peer := b.once(slices.Concat(pinned, []string{python(), "bench/peers/suite.py", name})...)
		var seconds float64
		_, err := fmt.Sscan(peer.output, new(string), &c.peerRate.replications, &c.peerRate.value, &seconds)
		b.check(err)
		loop, whole = append(loop, seconds), append(whole, peer.seconds)
		run := b.simstudy("run", "bench/peers/suite/"+name+".toml", "--workers", "1")
		ours = append(ours, b.once(slices.Concat(pinned, run)...).seconds)
	}
	c.ours, c.loop, c.whole, c.ourRate = median(ours), median(loop), median(whole), b.ourRate(name)
	return c
}

// firstCore returns the number of a core that this process may use.
func (b *bench) firstCore() string {
	var allowed unix.CPUSet
	b.check(unix.SchedGetaffinity(0, &allowed))
	core := 0
	for !allowed.IsSet(core) {
		core++
	}
	return strconv.Itoa(core)
}

// ourRate reads from the last run what the peer counts: the first target's rejections, or the bootstrap's coverage.
func (b *bench) ourRate(name string) (r rate) {
	measure := "rejection"
	if name == "bootstrap" {
		measure = "coverage"
	}
	text, err := os.ReadFile(filepath.Join(b.out(), "results", name, "summary.csv"))
	b.check(err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	b.check(err)
	field := func(row []string, column string) string { return row[slices.Index(rows[0], column)] }
	at := slices.IndexFunc(rows, func(row []string) bool { return field(row, "measure") == measure })
	if at < 0 {
		b.check(fmt.Errorf("the summary of %s has no %s", name, measure))
	}
	_, err = fmt.Sscan(field(rows[at], "value")+" "+field(rows[at], "replications"), &r.value, &r.replications)
	b.check(err)
	return r
}

func geometricMean(xs []float64) float64 {
	var logs float64
	for _, x := range xs {
		logs += math.Log(x)
	}
	return math.Exp(logs / float64(len(xs)))
}
