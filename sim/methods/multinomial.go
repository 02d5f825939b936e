package methods

import (
	"errors"
	"fmt"
	"math"

	"simstudy/sim"
	"simstudy/sim/internal/multinomial"
	"simstudy/sim/internal/probabilities"
	"simstudy/sim/random"
	"simstudy/stats/dist"
	"simstudy/stats/gof"
)

// countsMethod declares a test whose first parameter is the null hypothesis.
func countsMethod(name, help string, prepare func(sim.Value, *cellNull) (*sim.Procedure, error), params ...sim.Param) sim.Method {
	null := sim.Param{
		Name: "null", Type: probabilities.Type(), Default: probabilities.Uniform(),
		Help: "probabilities of the cells under the null hypothesis, all positive",
	}
	return sim.Method{
		Name: name, Help: help, Version: 1, Accepts: []sim.Kind{sim.Multinomial},
		Params: append([]sim.Param{null}, params...),
		Prepare: func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
			h, err := readCellNull(args.Get("null"), setting.Shape)
			if err != nil {
				return nil, err
			}
			return prepare(args, h)
		},
	}
}

func pearsonMethod() sim.Method {
	return countsMethod("pearson", "Pearson's test of fit for multinomial counts", preparePearson, sim.Param{
		Name: "reference", Type: sim.Text("chi-squared", "normal"), Default: sim.TextValue("chi-squared"),
		Help: "X² against χ² on k − 1 degrees of freedom, or standardised by its exact variance against the normal law",
	})
}

func sparseGOFMethod() sim.Method {
	return countsMethod("sparse-gof", "test of fit for sparse counts, S₁ + c|S₂| (Chang, Li and Qi 2021)", prepareSparseGOF,
		sim.Param{
			Name: "c", Type: sim.Number().AtLeast(0).AtMost(1e6), Default: sim.NumberValue(1),
			Help: "weight of |S₂|; 0 gives Zelterman's D²",
		},
		sim.Param{
			Name: "weighted_share", Type: sim.Number().Above(0).AtMost(1), Optional: true,
			Help: "S₂ uses only this share of the cells, from the first, with equal weights",
		},
		sim.Param{
			Name: "weights", Type: sim.ListOf(sim.Number().AtLeast(0)), Optional: true,
			Help: "weight of each cell in S₂; they must sum to k",
		})
}

func powerDivergenceMethod() sim.Method {
	return countsMethod("power-divergence", "Cressie-Read and likelihood-ratio (G²) tests of fit, against χ²", preparePowerDivergence, sim.Param{
		Name: "lambda", Type: sim.Number().AtLeast(-10).AtMost(10), Default: sim.NumberValue(2. / 3),
		Help: "power: 0 gives G², 2/3 is Cressie and Read's choice, 1 gives X²",
	})
}

// cellNull is a null hypothesis with every weight equal to 1.
type cellNull struct {
	*multinomial.Null
	n, k int
	p    multinomial.Profile
}

func readCellNull(v sim.Value, shape sim.Shape) (*cellNull, error) {
	n, k := shape.N, shape.Cells
	switch {
	case k < 2 || n < 2:
		return nil, fmt.Errorf("needs at least 2 cells and 2 observations, got k = %d and n = %d", k, n)
	case n > sim.MaxSize:
		return nil, fmt.Errorf("the counts sum to %d, over the limit of %d observations", n, sim.MaxSize)
	}
	p, err := probabilities.Read(v, k)
	if err != nil {
		return nil, sim.At("null", err)
	}
	if cell, least := p.Min(); least < 1e-100 {
		return nil, sim.At("null", fmt.Errorf("cell %d has probability %.3g, but the test divides by its expected count: "+
			"a null hypothesis may have no zero cell (drop the cell, or merge it with another)", cell+1, least))
	}
	return &cellNull{multinomial.NewNull(n, p, multinomial.Steps(multinomial.Run{End: k, Value: 1})), n, k, p}, nil
}

func countsOf(d *sim.Dataset) *multinomial.Table { return (*multinomial.Table)(&d.Counts) }

// sharing returns a function that gives each worker the parts of the
// statistic, computed once for all methods with this null hypothesis.
func (h *cellNull) sharing() func(*sim.Worker) *sim.Shared[gof.Parts] {
	key := "gof parts " + h.Key()
	return func(w *sim.Worker) *sim.Shared[gof.Parts] {
		return sim.Share(w, key, func(parts *gof.Parts, d *sim.Dataset) {
			*parts = h.Parts
			parts.S1, parts.S2 = h.Sums(countsOf(d))
		})
	}
}

func (h *cellNull) test(law sim.Law, warnings []string, newApply func(*sim.Worker) sim.Apply) *sim.Procedure {
	return &sim.Procedure{
		Targets: []sim.Target{{Yields: sim.Test, Law: law}}, Warnings: warnings, Bytes: h.Bytes(),
		NewApply: func(w *sim.Worker) (sim.Apply, error) { return newApply(w), nil },
	}
}

func (h *cellNull) chiSquared() sim.Law { return dist.ChiSquared(float64(h.k - 1)) }

func preparePearson(args sim.Value, h *cellNull) (*sim.Procedure, error) {
	normal := args.Get("reference").Text() == "normal"
	law, warnings := h.chiSquared(), h.chiSquaredWarnings(1)
	if normal {
		law, warnings = gof.Psi{}, h.normalWarnings(h.Null)
	}
	share := h.sharing()
	return h.test(law, warnings, func(w *sim.Worker) sim.Apply {
		shared := share(w)
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			if parts := shared.Of(d); normal {
				result.Outcomes[0].SetStatistic(parts.PearsonZ())
			} else {
				result.Outcomes[0].SetStatistic(max(0, parts.S1+parts.S2))
			}
			return nil
		}
	}), nil
}

func prepareSparseGOF(args sim.Value, h *cellNull) (*sim.Procedure, error) {
	weighted, err := h.weighted(args)
	if err != nil {
		return nil, err
	}
	c, share := args.Get("c").Float(), h.sharing()
	warnings := h.normalWarnings(weighted)
	if c == 0 {
		warnings = h.normalWarnings(nil)
	}
	if weighted == h.Null {
		return h.test(h.Parts.Law(c), warnings, func(w *sim.Worker) sim.Apply {
			shared := share(w)
			return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
				result.Outcomes[0].SetStatistic(shared.Of(d).Statistic(c))
				return nil
			}
		}), nil
	}
	key := "gof weighted parts " + weighted.Key()
	procedure := h.test(weighted.Parts.Law(c), warnings, func(w *sim.Worker) sim.Apply {
		plain := share(w)
		shared := sim.Share(w, key, func(parts *gof.Parts, d *sim.Dataset) {
			*parts = weighted.Parts
			parts.S1, parts.S2 = plain.Of(d).S1, weighted.S2(countsOf(d))
		})
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			result.Outcomes[0].SetStatistic(shared.Of(d).Statistic(c))
			return nil
		}
	})
	procedure.Bytes += weighted.Bytes()
	return procedure, nil
}

// weighted returns the hypothesis with the weights that args ask for.
func (h *cellNull) weighted(args sim.Value) (*multinomial.Null, error) {
	k := float64(h.k)
	switch {
	case args.Has("weights") && args.Has("weighted_share"):
		return nil, sim.At("weights", errors.New("give weights or weighted_share, not both"))
	case args.Has("weights"):
		weights, err := probabilities.ReadList(args.Get("weights"), "weights", h.k, k)
		if err != nil {
			return nil, sim.At("weights", err)
		}
		return multinomial.NewNull(h.n, h.p, weights), nil
	case args.Has("weighted_share"):
		first := math.Round(float64(args.Get("weighted_share").Float() * k))
		if first < 1 {
			return nil, sim.At("weighted_share", fmt.Errorf("%v of %d cells is less than one cell", args.Get("weighted_share"), h.k))
		}
		weights := multinomial.Steps(multinomial.Run{End: int(first), Value: k / first}, multinomial.Run{End: h.k})
		return multinomial.NewNull(h.n, h.p, weights), nil
	}
	return h.Null, nil
}

var errEmptyCell = errors.New("a cell is empty, which makes the statistic infinite for lambda ≤ -1")

func preparePowerDivergence(args sim.Value, h *cellNull) (*sim.Procedure, error) {
	lambda := args.Get("lambda").Float()
	return h.test(h.chiSquared(), h.chiSquaredWarnings(lambda), func(*sim.Worker) sim.Apply {
		divergence := h.NewDivergence(lambda)
		return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
			statistic := divergence(countsOf(d))
			if lambda <= -1 && math.IsInf(statistic, 1) {
				return errEmptyCell
			}
			result.Outcomes[0].SetStatistic(statistic)
			return nil
		}
	}), nil
}

// tooSparse warns if condition (2.2) of Chang, Li and Qi (2021) is badly off.
// Their own tables reach k = n²/25 and Σ 1/e² = k².
func (h *cellNull) tooSparse() []string {
	n, k := float64(h.n), float64(h.k)
	switch {
	case k > n*n/10:
		return []string{"k is over n²/10: so few observations share a cell that the statistic is far from its limiting law; merge cells or raise n"}
	case h.InverseSquare > 2*k*k:
		return []string{"some expected counts are so small (Σ 1/e² > 2k²) that the statistic is far from its limiting law; merge the rarest cells or raise n"}
	}
	return nil
}

// normalWarnings checks the conditions of the limits as k grows. Linear is the
// hypothesis that gives S₂, or nil if the statistic has none.
func (h *cellNull) normalWarnings(linear *multinomial.Null) []string {
	if warnings := h.tooSparse(); warnings != nil {
		return warnings
	}
	switch {
	case h.k < 10:
		return []string{`the limiting law needs many cells, and there are fewer than 10; use pearson with reference = "chi-squared"`}
	case linear != nil && min(linear.Kurtosis, linear.Parts.SD2*linear.Parts.SD2/float64(h.k)) > 1:
		return []string{"S₂ rests on a few observations, so it is far from normal; merge the rarest cells, spread the weights, or use sparse-gof with c = 0"}
	}
	return nil
}

// chiSquaredWarnings compares the statistic's mean and variance with those of χ².
func (h *cellNull) chiSquaredWarnings(lambda float64) []string {
	n, k := float64(h.n), float64(h.k)
	// The mean's term of order 1/n (Read and Cressie 1988).
	shift := (lambda - 1) * ((float64(2-3*h.k)/n+h.Inverse)/3 + float64((lambda-2)*((1-2*k)/n+h.Inverse)/4))
	if warnings := h.tooSparse(); warnings != nil {
		return warnings
	}
	switch {
	case lambda != 1 && (h.Inverse > k || math.Abs(shift) > math.Sqrt(2*(k-1))/4):
		return []string{"the expected counts are too small for this statistic to follow χ²; merge cells, or use pearson or sparse-gof"}
	case h.Parts.SD2*h.Parts.SD2 > (k-1)/2:
		return []string{`small, unequal expected counts make X² vary over a quarter more than χ² does; use pearson with reference = "normal", or sparse-gof`}
	}
	return nil
}
