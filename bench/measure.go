//go:build linux

package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

const program = "bin/simstudy"

// bench runs processes, with a folder for what they write.
type bench struct {
	dir    string
	chosen []string // the parts and studies that were asked for
}

func (b *bench) close() { _ = os.RemoveAll(b.dir) }

func (b *bench) check(err error) {
	if err != nil {
		b.close()
		log.Fatal(err)
	}
}

func (b *bench) write(name, text string) string {
	path := filepath.Join(b.dir, name)
	b.check(os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (b *bench) out() string { return filepath.Join(b.dir, "out") }

func (b *bench) simstudy(args ...string) []string {
	return slices.Concat([]string{program}, args, []string{"--out", b.out()})
}

type measurement struct {
	seconds, megabytes float64
	least              float64 // seconds of the quickest run
	output             string
}

func (m measurement) String() string { return fmt.Sprintf("%.2f s, %.0f MB", m.seconds, m.megabytes) }

// once runs a command, with nothing stored.
func (b *bench) once(words ...string) measurement {
	b.check(os.RemoveAll(b.out()))
	var output, messages strings.Builder
	command := exec.Command(words[0], words[1:]...)
	command.Stdout, command.Stderr = &output, &messages
	start := time.Now()
	if err := command.Run(); err != nil {
		b.check(fmt.Errorf("%s: %w\n%s%s", command, err, &output, &messages))
	}
	usage, _ := command.ProcessState.SysUsage().(*syscall.Rusage)
	return measurement{seconds: time.Since(start).Seconds(), megabytes: float64(usage.Maxrss) * 1024 / 1e6, output: output.String()}
}

// inTurn alternates the commands, so that a drift in the machine's speed touches
// all alike, and returns the median time and the peak memory of each.
func (b *bench) inTurn(rounds int, commands ...[]string) []measurement {
	results, times := make([]measurement, len(commands)), make([][]float64, len(commands))
	for range rounds {
		for i, command := range commands {
			m := b.once(command...)
			times[i] = append(times[i], m.seconds)
			results[i] = measurement{seconds: median(times[i]), least: slices.Min(times[i]), megabytes: max(results[i].megabytes, m.megabytes)}
		}
	}
	return results
}

func median(xs []float64) float64 { return slices.Sorted(slices.Values(xs))[len(xs)/2] }

// goBenchmark prints the results of a package's benchmark.
func (b *bench) goBenchmark(pkg, name, length string) {
	for line := range strings.Lines(b.once("go", "test", pkg, "-run", "^$", "-bench", name, "-benchtime", length).output) {
		if strings.HasPrefix(line, "Benchmark") {
			fmt.Println(strings.Join(strings.Fields(line), " "))
		}
	}
}
