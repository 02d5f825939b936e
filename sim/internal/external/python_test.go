//go:build python

package external

import (
	"os"
	"path/filepath"
	"testing"

	"simstudy/sim"
)

// These tests need NumPy and SciPy in python3, or in $SIMSTUDY_PYTHON.

func TestPythonResults(t *testing.T) {
	s := script(t, "m.py", `
import dataclasses, os, sys, warnings
from scipy import stats

@dataclasses.dataclass
class Fit:
    estimate: float
    se: float

def noisy():
    print("@simstudy\tp=1\nno end", end="")
    os.write(1, b"@simstudy\tp=1\n")
    return {"p": 0.5, "statistic": len(sys.stdin.read())}

def f(data, confidence):
    y, group = data["y"], data["group"]
    return [
        lambda: stats.ttest_1samp(y[group == "né"], 1),
        lambda: stats.kruskal(y[:3], y[3:]),
        lambda: stats.linregress([0, 1, 2], y[:3]),
        lambda: {"estimate": confidence, "se": None},
        lambda: {"p": Fit(1, 2), "b": {"p": 0.5}},
        lambda: {"target": ["a", "b"], "estimate": y[:2], "se": [3, 4]},
        lambda: {"p": 0.5, "error": 1},
        noisy,
        lambda: warnings.warn("careful") or {"p": 1},
        lambda: warnings.warn("careful") or 1 / 0,
        lambda: 0.5,
        lambda: sys.exit(2),
        lambda: os._exit(3),
        lambda: {"p": float("nan")},
    ][int(data["i"][0])]()
`)
	want := []string{
		"statistic=1.30931 p=0.320634 estimate=3 se=1.52753 lower=-1.46035 upper=7.46035",
		"statistic=2.33333 p=0.12663",
		"p=0.212296 estimate=2.5 se=0.866025 lower=-2.96787 upper=7.96787",
		"estimate=0.9",
		"p: estimate=1 se=2 b: p=0.5",
		"a: estimate=1 se=3 b: estimate=2 se=4",
		"p=0.5 error~1",
		"statistic=0 p=0.5",
		"p=1 warning: UserWarning: careful",
		"error: ZeroDivisionError: division by zero warning: UserWarning: careful",
		"error: TypeError: the function must return a test, a fitted model or named values...",
		"error: SystemExit: 2",
		"error: Python crashed or quit (exit status 3)",
		"p=NaN",
	}
	expect(t, mustApply(t, language("python"), s, twoArms(len(want)), len(want)), want...)
}

func TestPythonInterruptedFromOutsideFailsNoReplicate(t *testing.T) {
	s := script(t, "m.py", `
import os, signal, time
def f(data):
    if not os.path.exists("interrupted"):
        open("interrupted", "w").close()
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(10)
    return {"p": 0.5}
`)
	expect(t, mustApply(t, language("python"), s, numbered(2), 2), "p=0.5", "p=0.5")
}

func TestPythonWithoutNumPy(t *testing.T) {
	hidden := t.TempDir()
	if err := os.WriteFile(filepath.Join(hidden, "numpy.py"), []byte("raise ImportError"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PYTHONPATH", hidden)
	s := script(t, "m.py", `def f(data, rng): return {"estimate": sum(data["y"] + data["group"]), "p": rng.random() < 1}`)
	expect(t, mustApply(t, language("python"), s, numbered(2), 2), "p=1 estimate=1", "p=1 estimate=2")
}

func TestPythonDoublesAreExact(t *testing.T) {
	expectExactDoubles(t, language("python"), script(t, "m.py", `def f(data, x): return {"estimate": data["y"][0], "statistic": x}`))
}

func TestPythonIsSeeded(t *testing.T) {
	for _, text := range []string{`
import random, numpy
def f(data): return {"estimate": random.random(), "statistic": numpy.random.random(), "p": numpy.random.default_rng().random()}`, `
from numpy.random import default_rng
fixed, fresh = default_rng(42), default_rng()
def f(data, rng): return {"estimate": fixed.random(), "statistic": fresh.random(), "p": rng.random()}`,
	} {
		expectSeeded(t, language("python"), script(t, "m.py", text))
	}
}

func TestPythonHang(t *testing.T) {
	s := script(t, "m.py", "import time\ndef f(data): return time.sleep(99 * (data['y'][0] == 2)) or {'p': 1}").with("timeout", sim.NumberValue(2))
	expect(t, mustApply(t, language("python"), s, numbered(4), 4), "p=1", "p=1", "error: no answer within the timeout of 2s", "p=1")
}

func TestPythonFaultsOfTheScript(t *testing.T) {
	for text, want := range map[string]string{
		"x = 1\ndef f(data:\n":  `File "m.py", line 2`,
		"import nosuchmodule":   "No module named 'nosuchmodule'",
		"def g(data): pass":     `no function "f"; the script defines: g`,
		"def f(data, mu): pass": "f: missing a required argument: 'mu'",
	} {
		expectFatal(t, language("python"), script(t, "m.py", text), want)
	}
}

func TestPythonGenerator(t *testing.T) {
	expectDraw(t, language("python"),
		script(t, "g.py", `def f(n): return {"y": [i / 4 for i in range(n)], "group": ["b", "a", "b"]}`),
		"samples [a b] y[0 0.25 0.5] group[2 1 2]")
}
