package doubly

import (
	"context"
	"math"
	"math/bits"

	"simstudy/internal/num/scratch"
)

// Resampling describes an m-out-of-n bootstrap.
type Resampling struct {
	// M is the size of a resample; 0 means ⌈√n⌉.
	M         int
	Resamples int
	// Centered measures each resample's distance from the sample's own estimate
	// and not from F₀. The bootstrap is then consistent for m = n too.
	Centered bool
	// IntN returns a uniform random integer in [0, n).
	IntN func(n int) int
}

// Bootstrap returns the p-value of the last comparison, (b+1)/(Resamples+1),
// where b counts the resamples with
//
//	m ∫₀ᵀ (F̂* − F₀)² dF₀ ≥ n τ̂.
//
// This needs m → ∞ and m/n → 0. A resample inherits the share m/n of the
// sample's own departure from F₀, so with m = n the test hardly ever rejects
// (Ren 1995, remark i). Every resample counts, also one without events. It stops
// with the context's error when that ends.
func (c *CvM) Bootstrap(ctx context.Context, how Resampling) (float64, error) {
	r, e := &c.resampler, c.estimate
	m := how.M
	if m == 0 {
		m = int(math.Ceil(math.Sqrt(e.n)))
	}
	r.prepare(c, how.Centered)
	exceed := 1
	for range how.Resamples {
		if err := ctx.Err(); err != nil {
			return math.NaN(), err
		}
		if err := r.draw(m, how.IntN); err != nil {
			return math.NaN(), err
		}
		// A resample that repeats the sample must count despite rounding.
		if float64(m)*r.distance(c.null) >= c.statistic*(1-1e-9) {
			exceed++
		}
	}
	return float64(exceed) / float64(how.Resamples+1), nil
}

// resampler draws and fits resamples in the order of the sample's rows, so that
// none needs sorting.
type resampler struct {
	npmle
	subjects []subject
	tallies  []counts // by row; zero between draws
	drawn    []uint64 // the rows with a tally, as a bit set
	// With G the centre, F₀ or F̂, areas holds ∫ G dF₀ up to each row and then up
	// to T, and squares is ∫₀ᵀ G² dF₀.
	areas   []float64
	squares float64
}

type subject struct {
	row    int32
	status uint8
}

func (r *resampler) prepare(c *CvM, centered bool) {
	e := c.estimate
	r.subjects = r.subjects[:0]
	for i, row := range e.rows {
		for status, count := range [...]float64{RightCensored: row.right, Event: row.exact, LeftCensored: row.left} {
			for range int(count) {
				r.subjects = append(r.subjects, subject{int32(i), uint8(status)})
			}
		}
	}
	r.tallies, r.drawn = scratch.Zeroed(r.tallies, len(e.rows)), scratch.Zeroed(r.drawn, (len(e.rows)+63)/64)

	r.areas, r.squares = scratch.Zeroed(r.areas, len(c.null)), 0
	from, area, cdf, next := c.start, 0.0, 0.0, 0
	for i, to := range c.null {
		a, b := from, to
		if centered {
			a, b = cdf, cdf
		}
		area += (to - from) * (a + b) / 2
		r.squares += (to - from) * (a*a + a*b + b*b) / 3
		r.areas[i], from = area, to
		for ; next < len(e.support) && e.support[next].row == i; next++ {
			cdf = e.support[next].cdf
		}
	}
}

func (r *resampler) draw(m int, intN func(int) int) error {
	for range m {
		s := r.subjects[intN(len(r.subjects))]
		r.tallies[s.row].add(s.status)
		r.drawn[s.row>>6] |= 1 << (s.row & 63)
	}
	r.reset()
	for i, word := range r.drawn {
		for ; word != 0; word &= word - 1 {
			row := i<<6 + bits.TrailingZeros64(word)
			r.add(row, r.tallies[row])
			r.tallies[row] = counts{}
		}
		r.drawn[i] = 0
	}
	return r.solve(len(r.tallies))
}

// distance returns ∫₀ᵀ (F̂* − G)² dF₀ for the last resample.
func (r *resampler) distance(null []float64) float64 {
	sum, to := r.squares, len(null)-1
	for i := len(r.support) - 1; i >= 0; i-- {
		from, cdf := r.support[i].row, r.support[i].cdf
		sum += cdf * (cdf*(null[to]-null[from]) - 2*(r.areas[to]-r.areas[from]))
		to = from
	}
	return sum
}
