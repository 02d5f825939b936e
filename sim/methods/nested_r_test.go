//go:build r

package methods_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/sim"
)

// The inner method is in R, and writes down the rows of every data set that it
// is given. Package boot then gets the same resamples.
func TestRBootstrapEqualsBootCI(t *testing.T) {
	y := []float64{0.3, 1.9, 0.2, 4.4, 0.8, 1.1, 0.05, 2.7, 0.6, 7.5, 1.4, 0.9}
	dir, script := t.TempDir(), "library(boot); y <- "+rtest.Vector(y)+`
f <- function(y, i) c(log(mean(y[i])), var(y[i]) / length(i) / mean(y[i])^2)
check <- function(log, type, strata) {
  rows <- lapply(strsplit(readLines(log), " "), as.integer)
  rows <- Filter(function(i) length(i) == length(y), rows)
  rows <- unique(rows)[-1] # the first is the data, and some are given twice to check that they repeat
  b <- boot(y, f, length(rows), strata = strata)
  b$t <- t(sapply(rows, f, y = y))
  L <- empinf(data = y, statistic = f, type = "jack", stype = "i", strata = strata) / ave(y, strata, FUN = length)
  out(length(rows), sd(b$t[, 1]), tail(c(boot.ci(b, 0.9, type, L = L)[[4]]), 2))
}
`
	var got []sim.Outcome
	var calls []string
	for groups, strata := range []string{"rep(1, 12)", "rep(1:2, c(4, 8))"} {
		d := &sim.Dataset{Kind: sim.Sample, Y: y, Covariates: []sim.Column{{Name: "row", Values: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}}}}
		if groups > 0 {
			d.Groups, d.Group = []string{"a", "b"}, []int32{0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1}
		}
		for ours, theirs := range map[string]string{"percentile": "perc", "basic": "basic", "normal": "norm", "bca": "bca", "t": "stud"} {
			path := filepath.Join(dir, fmt.Sprint(ours, groups))
			if err := os.WriteFile(path+".R", fmt.Appendf(nil, `f <- function(data) {
  cat(paste(data$row, collapse = " "), "\n", sep = "", file = %q, append = TRUE)
  list(estimate = log(mean(data$y)), se = sd(data$y) / sqrt(nrow(data)) / mean(data$y))
}`, path), 0o600); err != nil {
				t.Fatal(err)
			}
			call := fmt.Sprintf("bootstrap; resamples=310; interval=%s; of={use='r', file='%s.R', function='f'}", ours, path)
			got, calls = append(got, outcomesOfCall(t, call, d)[0]), append(calls, call)
			script += fmt.Sprintf("check(%q, %q, %s)\n", path, theirs, strata)
		}
	}
	for i, want := range rtest.Run(t, script) {
		if o := got[i]; want[0] != 310 || !(math.Abs(o.SE-want[1])+math.Abs(o.Lower-want[2])+math.Abs(o.Upper-want[3]) < 1e-10) {
			t.Errorf("%s: got %+v, want %v", calls[i], o, want)
		}
	}
}
