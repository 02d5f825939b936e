// Package catalogue holds one record for each law whose parameters are numbers.
// The distributions that specs draw from and the d, p and q functions of formulas
// both come from it, so that neither can have a law that the other lacks.
//
// A law's parameters travel as one slice, in their declared order. Lists are
// flattened, and an optional parameter that is left out is NaN.
package catalogue

import (
	"math"
	"slices"

	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// Sampler fills dst with independent draws. It is safe for concurrent use.
type Sampler func(s *random.Stream, dst []float64)

// Law is one record of the catalogue.
type Law struct {
	Name   string // in specs, as in dist = "normal"
	Stem   string // of its functions, as in pnorm
	Help   string
	Params []Param
	// Solves lists the parameters in which the law is stochastically monotone.
	Solves []string
	// Counts says that all its values are whole numbers.
	Counts bool
	// Surplus is by how much the second of two lists is longer than the first.
	Surplus int
	// FromScore, if not nil, is a quick way to the quantile at Φ(z).
	FromScore func(p []float64, z float64) float64

	// check, if not nil, refuses parameters that are wrong together.
	check func(p numbers) error
	// point, if not nil, reports whether the law has shrunk to a point, and where.
	point func(p numbers) (float64, bool)
	// breaks, if not nil, returns the points within the support where the density jumps.
	breaks func(p numbers) []float64
	// batch, if not nil, returns a sampler that beats repeated draws, or nil.
	batch func(p numbers) Sampler
	// batchRows, if not nil, beats drawRows and gives the same draws.
	batchRows func(s *random.Stream, dst []float64, rows *Rows)
	behaviour
}

// All returns the laws. The caller must not change them.
func All() []Law { return all }

var all = slices.Concat(counts(), choices(), lifetimes(), piecewise(), symmetric(), bounded(), skewed())

// Param declares a parameter of a law.
type Param struct {
	Name, Help string
	Range      Range
	// Drawn is the part of the range in which the sampler is exact.
	Drawn Range
	// Default is NaN if there is none. That of an Optional parameter serves only
	// the functions.
	Default  float64
	Optional bool
	List     bool
	// InPlaceOf names a parameter that says the same thing in another way. The
	// functions take only that one.
	InPlaceOf string
}

// Range is an interval of numbers. An open end is excluded.
type Range struct {
	Min, Max         float64
	OpenMin, OpenMax bool
	Whole            bool
}

// Contains reports whether x is in the range.
func (r Range) Contains(x float64) bool {
	return (x > r.Min || x == r.Min && !r.OpenMin) && (x < r.Max || x == r.Max && !r.OpenMax) &&
		(!r.Whole || x == math.Trunc(x))
}

var (
	inf         = math.Inf(1)
	anyNumber   = Range{Min: -inf, Max: inf, OpenMin: true, OpenMax: true}
	positive    = Range{Max: inf, OpenMin: true, OpenMax: true}
	nonNegative = Range{Max: inf, OpenMax: true}
	chance      = Range{Max: 1}
)

// maxCount bounds the parameters of counts, so that draws are exact as floats.
const maxCount = 1e12

func required(name string, r Range, help string) Param { return preset(name, r, math.NaN(), help) }

func preset(name string, r Range, x float64, help string) Param {
	return Param{Name: name, Range: r, Drawn: r, Default: x, Help: help}
}

func (p Param) capped() Param   { p.Drawn.Max, p.Drawn.OpenMax = maxCount, false; return p }
func (p Param) optional() Param { p.Optional = true; return p }
func (p Param) list() Param     { p.List = true; return p }

func (p Param) inPlaceOf(name string) Param { p.InPlaceOf = name; return p.optional() }

// numbers holds a law's parameters. Those of a law without lists are passed by
// value, so that a function can fill in defaults without allocating.
type numbers struct {
	first, second, third, fourth float64
	lists                        []float64
}

func read(p []float64) numbers {
	switch len(p) {
	case 0:
		return numbers{}
	case 1:
		return numbers{p[0], 0, 0, 0, p}
	case 2:
		return numbers{p[0], p[1], 0, 0, p}
	case 3:
		return numbers{p[0], p[1], p[2], 0, p}
	}
	return numbers{p[0], p[1], p[2], p[3], p}
}

// behaviour is what a law does with its parameters. Only value allocates.
type behaviour struct {
	// Draw returns one draw.
	Draw     func(s *random.Stream, p []float64) float64
	drawRows func(s *random.Stream, dst []float64, rows *Rows)
	value    func(p numbers) dist.Distribution
	hold     func(h *Holder, p numbers) dist.Distribution
	evaluate func(k kind, p numbers, x float64) float64
	// evaluateAll does so in place, and passes over NaN.
	evaluateAll func(k kind, p numbers, x []float64)
}

// behave derives it from the making of a small value, its density or mass, and its sampler.
func behave[D dist.Distribution](law func(numbers) D, density func(D, float64) float64,
	draw func(*random.Stream, D) float64,
) behaviour {
	return behaviour{
		Draw: func(s *random.Stream, p []float64) float64 { return draw(s, law(read(p))) },
		drawRows: func(s *random.Stream, dst []float64, rows *Rows) {
			for i := range dst {
				dst[i] = draw(s, law(rows.at(i)))
			}
		},
		value: func(p numbers) dist.Distribution { return law(p) },
		hold:  func(h *Holder, p numbers) dist.Distribution { return Hold(h, law(p)) },
		evaluate: func(k kind, p numbers, x float64) float64 {
			if k == densityKind {
				return density(law(p), x)
			}
			return apply(k, law(p), x)
		},
		evaluateAll: func(k kind, p numbers, x []float64) {
			d := law(p)
			for i, at := range x {
				switch {
				case math.IsNaN(at):
				case k == densityKind:
					x[i] = density(d, at)
				case k == lowerKind:
					x[i] = d.CDF(at)
				default:
					x[i] = apply(k, d, at)
				}
			}
		},
	}
}

// Checker returns a function that refuses parameters that are each in their
// range but wrong together, or nil if the law has no such parameters.
func (l *Law) Checker() func(p []float64) error {
	if l.check == nil {
		return nil
	}
	return func(p []float64) error { return l.check(read(p)) }
}

func (l *Law) shrunk(p numbers) (dist.Constant, bool) {
	if l.point == nil {
		return dist.Constant{}, false
	}
	x, ok := l.point(p)
	return dist.Constant{Value: x}, ok
}

// Distribution returns the law with valid parameters, whose lists it shares. With
// a holder it does not allocate, and is good until the holder's next use.
func (l *Law) Distribution(p []float64, h *Holder) dist.Distribution {
	if point, ok := l.shrunk(read(p)); ok {
		return Hold(h, point)
	}
	if h == nil {
		return l.value(read(p))
	}
	return l.hold(h, read(p))
}

// Batch returns a sampler that is faster than repeated draws, or nil.
func (l *Law) Batch(p []float64) Sampler {
	switch {
	case l.batch != nil:
		return l.batch(read(p))
	case l.Counts:
		return tabulate(l.Distribution(p, nil))
	}
	return nil
}

// Holder keeps the distribution of a law whose parameters change from row to
// row, so that it is not allocated anew. The zero value is ready to use.
type Holder struct {
	point dist.Constant
	law   dist.Distribution // a pointer
}

// Hold returns d as an interface: a pointer into h, or d itself if h is nil.
func Hold[D dist.Distribution](h *Holder, d D) dist.Distribution {
	if h == nil {
		return d
	}
	kept, ok := any(&h.point).(*D)
	if !ok {
		if kept, ok = any(h.law).(*D); !ok {
			kept = new(D)
			h.law, _ = any(kept).(dist.Distribution)
		}
		*kept = d
		return h.law
	}
	*kept = d
	return &h.point
}
