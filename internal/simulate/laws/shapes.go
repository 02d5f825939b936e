package laws

import (
	"errors"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/simulate/laws/internal/intensity"
	"simstudy/stats/dist"
)

// maxTables is the number of tables kept for a rate that is not separable. It
// is enough for a few discrete covariates, such as a treatment.
const maxTables = 64

// hazardShapes serves a rate whose shape depends on the variables, and is itself the
// law at their present values. It solves for times directly, and tabulates the rate
// only where that fails or the whole law is asked for.
type hazardShapes struct {
	rate      expr.Func // of the variables and then t
	landmarks func(values []float64) *expr.Landmarks
	used      []bool // for each variable, whether the rate mentions it
	hints     []float64
	horizon   float64
	solver    *intensity.Solver // nil if there can be none

	// Tables are quicker still, so values that recur in checking the law get one, if they
	// are few. A clone adds none: the last bits of its draws would depend on earlier ones.
	kept   []keptTable
	closed bool

	values []float64    // of the variables, with room for t
	table  *dist.Hazard // at those values, once it is made
	tried  bool         // to make it
	fault  error
}

type keptTable struct {
	values []float64
	table  *dist.Hazard // nil until the values recur
}

func newHazardShapes(rate *expr.Node, variables []string, horizon float64) (h *hazardShapes, err error) {
	h = &hazardShapes{hints: constants(rate), horizon: horizon, values: make([]float64, len(variables)+1)}
	for _, name := range variables {
		h.used = append(h.used, mentions(rate, []string{name}))
	}
	rate, names := rate.Over("t"), append(slices.Clip(variables), "t")
	h.landmarks = func(values []float64) *expr.Landmarks { return expr.NewLandmarks(rate, names, values) }
	if h.rate, err = expr.Compile(rate, names); err == nil {
		h.solver = intensity.New(rate, variables, h.hints, horizon)
	}
	return h, err
}

func (h *hazardShapes) clone() *hazardShapes {
	if h == nil {
		return nil
	}
	clone := *h
	clone.values, clone.kept, clone.closed, clone.fault = slices.Clone(h.values), slices.Clone(h.kept), true, nil
	if h.solver != nil {
		clone.solver = h.solver.Clone()
	}
	return &clone
}

// at returns the law at some values of the variables, which lasts until the next call.
func (h *hazardShapes) at(values []float64) dist.Distribution {
	copy(h.values, values[:len(h.used)])
	h.table, h.tried = nil, false
	switch k := h.find(); {
	case k != nil && k.table != nil:
		return k.table
	case h.closed:
	case k != nil && h.tabulate():
		k.table = h.table
		return k.table
	case len(h.kept) == maxTables:
		h.kept, h.closed = nil, true
	case k == nil:
		h.kept = append(h.kept, keptTable{values: slices.Clone(h.values)})
	}
	if h.solver != nil {
		h.solver.Set(h.values)
	}
	return h
}

// find returns what is kept for the present values, or nil.
func (h *hazardShapes) find() *keptTable {
search:
	for k := range h.kept {
		for i, used := range h.used {
			if used && h.kept[k].values[i] != h.values[i] {
				continue search
			}
		}
		return &h.kept[k]
	}
	return nil
}

var errRate = errors.New("a hazard's rate is negative, not a number or not integrable for some values of the covariates")

// tabulate reports whether there is a table at the present values.
func (h *hazardShapes) tabulate() bool {
	if !h.tried {
		h.table, _ = newHazard(h.rate, h.landmarks(h.values), h.values, h.hints, h.horizon)
		h.tried = true
	}
	if h.table == nil {
		h.fault = errRate
	}
	return h.table != nil
}

// Exposure returns −log Survival(x).
func (h *hazardShapes) Exposure(x float64) float64 {
	if h.solver != nil {
		if exposure, ok := h.solver.Exposure(x); ok {
			return exposure
		}
	}
	if !h.tabulate() {
		return math.NaN()
	}
	return h.table.Exposure(x)
}

// TimeAt returns the least x with Exposure(x) ≥ exposure. Past the horizon it may be +Inf.
func (h *hazardShapes) TimeAt(exposure float64) float64 {
	if h.solver != nil && exposure > 0 && exposure < math.Inf(1) {
		if x, ok := h.solver.TimeAt(exposure); ok {
			return x
		}
	}
	if !h.tabulate() {
		return math.NaN()
	}
	return h.table.TimeAt(exposure)
}

func (h *hazardShapes) CDF(x float64) float64             { return -math.Expm1(-h.Exposure(x)) }
func (h *hazardShapes) Survival(x float64) float64        { return math.Exp(-h.Exposure(x)) }
func (h *hazardShapes) Quantile(p float64) float64        { return h.TimeAt(-math.Log1p(-p)) }
func (h *hazardShapes) InverseSurvival(q float64) float64 { return h.TimeAt(-math.Log(q)) }
