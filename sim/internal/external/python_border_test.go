//go:build python

package external

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"simstudy/sim"
)

// These tests also need pandas, statsmodels and Numba.

func TestPythonReturnedValues(t *testing.T) {
	t.Setenv("LC_ALL", "C")
	expressions, want := returnedCases(t, "py")
	text := readTestdata(t, "returned.py") + "cases = [lambda data: " + strings.Join(expressions, ",\nlambda data: ") + "]"
	expectCases(t, language("python"), script(t, "m.py", text), expressions, want)
}

func TestPythonBootstrapAtAnotherLevel(t *testing.T) {
	s := script(t, "m.py", `
from scipy.stats import bootstrap
def f(data):
    r = bootstrap((data["y"],), lambda y: y.mean(), n_resamples=200, random_state=1, confidence_level=[.9, .95, .9][int(data["i"][0])])
    return r if data["i"][0] < 2 else {"se": r.standard_error, "ci": r.confidence_interval}`)
	results := mustApply(t, language("python"), s, twoArms(3), 3)
	want := describe(results[2])
	expect(t, results, want, want+" warning: UserWarning: the bootstrap's interval at level 0.95 is computed again...", "se=...")
}

func TestPythonTraceback(t *testing.T) {
	s := script(t, "m.py", "def inner(): return 1 / 0\ndef f(data): return inner()")
	failure, ok := errors.AsType[*scriptError](mustApply(t, language("python"), s, numbered(1), 1)[0].Err)
	if !ok || !strings.HasPrefix(failure.Traceback(), `  File "m.py", line 2, in f`) || !strings.Contains(failure.Traceback(), "line 1, in inner") {
		t.Errorf("got %+v", failure)
	}
}

func TestPythonGeneratorsAnywhereAreSeeded(t *testing.T) {
	for name, text := range map[string]string{
		"at the top": `
import random
from numpy.random import *
class Holder: old = RandomState(1)
kept, own = [Generator(Philox(2))], __import__("random").Random(3)
def f(data): return {"estimate": Holder.old.normal(), "statistic": kept[0].random(), "p": own.random()}`,
		"spawned": `
from numpy.random import *
top, sequence, other = default_rng(1), SeedSequence(5), RandomState(PCG64(1))
def child(parent): return default_rng(parent.spawn(1)[0]).random()
def f(data): return {"estimate": child(top.bit_generator._seed_seq), "statistic": other.normal(), "p": child(sequence)}`,
		"without a seed": `
import random, numpy.random as r
def f(data): return {"estimate": r.RandomState().rand(), "statistic": r.Generator(r.PCG64()).random(), "p": random.Random().random()}`,
		"imported late": `
def f(data):
    import late
    return {"estimate": late.old.rand(), "statistic": late.new.random(), "p": late.old.rand()}`,
		"forked": `
import multiprocessing, random, numpy
def one(_): return random.random(), numpy.random.random(), numpy.random.default_rng().random()
def child():
    with multiprocessing.get_context("fork").Pool(1) as pool: return pool.map(one, [0])[0][kind]
def f(data):
    global kind
    kind = int(data["y"][0]) % 3
    return {"estimate": child(), "statistic": child(), "p": one(0)[kind]}`,
		"Numba": `
import random, numba, numpy
@numba.njit
def draw(): return random.random(), numpy.random.random()
def f(data): return {"estimate": draw()[0], "statistic": draw()[1], "p": numpy.random.random()}`,
	} {
		t.Run(name, func(t *testing.T) {
			s := script(t, "m.py", text)
			path, _ := s["file"].File()
			writeFiles(t, filepath.Dir(path), map[string]string{
				"late.py": "from numpy.random import *\nold, new = RandomState(1), default_rng()",
			})
			expectSeeded(t, language("python"), s)
		})
	}
}

func TestPythonUnrepeatableMethod(t *testing.T) {
	s := script(t, "m.py", `
import itertools, os, time
calls = itertools.count()
def system(data): return {"estimate": int.from_bytes(os.urandom(6), "big")}
def counting(data): return {"estimate": next(calls)}
def timing(data): return {"estimate": 1, "seconds": time.perf_counter()}`)
	w := newWorker(t.Context(), t)
	for function, want := range map[string]string{"system": unrepeatable, "counting": unrepeatable, "timing": ""} {
		results, err := applyAll(w, language("python"), s.with("function", sim.TextValue(function)), numbered(3), 3)
		for _, r := range results {
			if got := strings.Join(r.Warnings, "; "); err != nil || got != want {
				t.Errorf("%s: got %q, %v", function, got, err)
			}
		}
	}
}

func TestPythonTable(t *testing.T) {
	const generator = `
import pandas as pd
def g(): return pd.DataFrame({
    "group": pd.Categorical(["treated", "control", None], ["treated", "control"]), "id": ["é", "z", None],
    "dose": pd.Categorical(["high", "high", "low"], ["low", "high"]), "x": pd.array([5, None, 7], "Int64"), "z": 0})
`
	for _, method := range []string{`
def f(data):
    assert type(data) is dict and list(data["dose"]) == ["high", "high", "low"]
    return {"statistic": sum(pd.isna(x).sum() for x in data.values()), "estimate": data["x"][data["id"] == "é"][0]}`, `
def f(data: pd.DataFrame):
    assert list(data.dose.cat.categories) == ["low", "high"]
    return {"statistic": data.isna().sum().sum(), "estimate": data.x[data.id == "é"].item()}`,
	} {
		expectTable(t, language("python"), script(t, "m.py", generator+method))
	}
}

func TestPythonColumnsKeepTheirTypes(t *testing.T) {
	for _, text := range []string{`
import numpy as np
def g(): return {
    "y": np.array([1, 5, 2]), "group": np.array([True, False, True]), "treated": [False, True, True], "x": [1, 2.5, 3],
    "id": ["2", "1", "3"], "day": np.array(["2020-02-29", "NaT", "1960-01-01"], "M8[D]"), "span": np.array([1, 2, 3], "m8[D]")}
def f(data):
    for name, x in g().items():
        assert repr(data[name]) == repr(np.array(x)), name
    return {"p": 1}`, `
import pandas as pd
def g(): return pd.DataFrame({
    "y": [True, False, True], "group": pd.Categorical(["b", "a", "b"], ["b", "a"], True), "n": [1, 2, 3],
    "treated": pd.array([True, None, False]), "id": ["2", None, "1"], "dose": pd.Categorical([0.5, 1, 2], ordered=True),
    "code": pd.Categorical(["1", "2", "1"]), "at": pd.to_datetime(["2020-02-29 10:00", None, "2021-01-01 00:00"]),
    "zoned": pd.date_range("2020-01-01", periods=3, tz="Asia/Tokyo"), "span": pd.to_timedelta([1, 2, 3], "h")})
def f(data: pd.DataFrame):
    pd.testing.assert_frame_equal(data, g(), check_exact=True)
    return {"p": 1}`,
	} {
		expectTypes(t, language("python"), script(t, "m.py", text))
	}
}
