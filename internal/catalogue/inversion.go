package catalogue

import (
	"math"

	"simstudy/sim/random"
	"simstudy/stats/dist"
)

func byQuantile[D dist.Distribution](s *random.Stream, d D) float64 { return d.Quantile(s.Float64()) }

func byExposure[D dist.Lifetime](s *random.Stream, d D) float64 { return d.TimeAt(s.Exponential()) }

// exposures is byExposure in batches.
func exposures[D dist.Lifetime](law func(numbers) D) func(numbers) Sampler {
	return func(p numbers) Sampler {
		d := dist.Lifetime(law(p))
		return func(s *random.Stream, dst []float64) {
			s.Exponentials(dst)
			for i, h := range dst {
				dst[i] = d.TimeAt(h)
			}
		}
	}
}

// singly is for a count that is drawn one at a time, without a table.
func singly(numbers) Sampler { return nil }

// Affine samples location + scale × a draw of standard.
func Affine(standard Sampler, location, scale float64) Sampler {
	if location == 0 && scale == 1 {
		return standard
	}
	return func(s *random.Stream, dst []float64) {
		standard(s, dst)
		for i, x := range dst {
			dst[i] = location + float64(scale*x)
		}
	}
}

const (
	// unreachable is a tail too small to hold any uniform number of a stream.
	unreachable = 0x1p-54
	// maxTable keeps the table of a count quick to build and within the cache.
	maxTable = 2048
	// guideSize is large enough that the first guess is nearly always right.
	guideSize = 1 << 13
)

// tabulate samples a count by looking up a uniform number in its distribution
// function, starting from a guide table (Chen and Asau's indexed search). It
// returns nil if the count takes too many values.
func tabulate(d dist.Distribution) Sampler {
	least, most := d.Quantile(unreachable), d.InverseSurvival(unreachable)
	if most-least >= maxTable {
		return nil
	}
	cdf := make([]float64, int(most-least)+1)
	for i := range cdf {
		cdf[i] = d.CDF(least + float64(i))
	}
	cdf[len(cdf)-1] = math.Inf(1)
	guide, k := new([guideSize]uint16), uint16(0)
	for i := range guide {
		for cdf[k] < float64(i)/guideSize {
			k++
		}
		guide[i] = k
	}
	return func(s *random.Stream, dst []float64) {
		s.Float64s(dst)
		offset := int(least)
		for i, u := range dst {
			k := int(guide[int(u*guideSize)&(guideSize-1)])
			for cdf[k] < u {
				k++
			}
			dst[i] = float64(offset + k)
		}
	}
}
