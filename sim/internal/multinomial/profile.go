package multinomial

import (
	"encoding/binary"
	"iter"
	"math"
	"sort"

	"simstudy/internal/num/portable"
)

// Run is a stretch of cells with one value. It begins where the last one ended.
type Run struct {
	End   int
	Value float64
}

// Profile gives each cell a probability or a weight, without a slice of length k.
type Profile struct {
	runs []Run
	// With an exponent s there is one run, and cell i has its value times (i + 1)⁻ˢ.
	exponent float64
}

// Steps returns the profile made of runs. It joins neighbours with equal values.
func Steps(runs ...Run) Profile {
	var p Profile
	for _, run := range runs {
		p.extend(run)
	}
	return p
}

// List returns the profile with the given values, scaled to have the given sum.
func List(values []float64, sum float64) Profile {
	var p Profile
	given := Sum(values)
	for i, value := range values {
		p.extend(Run{i + 1, value / given * sum})
	}
	return p
}

// Sum adds values with Kahan's compensation.
func Sum(values []float64) float64 {
	var sum, lost float64
	for _, value := range values {
		next := sum + (value - lost)
		sum, lost = next, next-sum-(value-lost)
	}
	return sum
}

func (p *Profile) extend(run Run) {
	switch last := len(p.runs) - 1; {
	case run.End == p.Len():
	case last >= 0 && p.runs[last].Value == run.Value:
		p.runs[last].End = run.End
	default:
		p.runs = append(p.runs, run)
	}
}

// Zipf returns k probabilities proportional to 1, 2⁻ˢ, 3⁻ˢ, ..., for s from 0 to 10.
func Zipf(k int, s float64) Profile {
	p := Profile{runs: []Run{{k, 1}}, exponent: s}
	p.runs[0].Value = 1 / p.sum(0, k)
	return p
}

// Len returns the number of cells.
func (p Profile) Len() int {
	if len(p.runs) == 0 {
		return 0
	}
	return p.runs[len(p.runs)-1].End
}

// Min returns the first cell with the smallest value, and that value.
func (p Profile) Min() (cell int, value float64) {
	if p.exponent != 0 {
		return p.Len() - 1, p.at(p.Len() - 1)
	}
	start, value := 0, math.Inf(1)
	for _, run := range p.runs {
		if run.Value < value {
			cell, value = start, run.Value
		}
		start = run.End
	}
	return cell, value
}

// appendKey appends bytes that determine the profile.
func (p Profile) appendKey(key []byte) []byte {
	key = binary.LittleEndian.AppendUint64(key, math.Float64bits(p.exponent))
	for _, run := range p.runs {
		key = binary.AppendUvarint(key, uint64(run.End))
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(run.Value))
	}
	return append(key, 0)
}

// from returns the runs from the one that holds cell.
func (p Profile) from(cell int) []Run {
	return p.runs[sort.Search(len(p.runs), func(i int) bool { return p.runs[i].End > cell }):]
}

func (p Profile) at(cell int) float64 {
	if p.exponent != 0 {
		return p.curve(float64(cell))
	}
	return p.from(cell)[0].Value
}

func (p Profile) curve(cell float64) float64 {
	return float64(p.runs[0].Value * portable.Pow(cell+1, -p.exponent))
}

// singleCells is how many cells of a Zipf profile are treated one by one.
const singleCells = 1 << 14

// pieceEnd cuts a Zipf profile into pieces within which it is almost flat:
// some 25,000 for 10⁸ cells. It returns the end of the piece that begins at start.
func pieceEnd(start, hi int) int {
	if start < singleCells {
		return start + 1
	}
	return min(start+start/1024, hi)
}

// nodes yields pairs (m, v) such that Σ m f(v) is the sum of f over the values
// of the cells from lo up to hi. On a piece of a Zipf profile they are the
// two-point Gauss rule for sums, whose relative error for f(v) = vᵃ is about
// 2e-16 (as)⁴.
func (p Profile) nodes(lo, hi int) iter.Seq2[float64, float64] {
	return func(yield func(cells, value float64) bool) {
		runs := p.from(lo)
		for more := true; more && lo < hi; {
			if p.exponent == 0 {
				end := min(runs[0].End, hi)
				more = yield(float64(end-lo), runs[0].Value)
				lo, runs = end, runs[1:]
				continue
			}
			end := pieceEnd(lo, hi)
			if width := float64(end - lo); width == 1 {
				more = yield(1, p.at(lo))
			} else {
				centre, offset := float64(float64(lo+end-1)/2), math.Sqrt(portable.MulAdd(width, width, -1)/12)
				more = yield(width/2, p.curve(centre-offset)) && yield(width/2, p.curve(centre+offset))
			}
			lo = end
		}
	}
}

// sum adds the values of the cells from lo up to hi.
func (p Profile) sum(lo, hi int) float64 {
	var terms []float64
	for cells, value := range p.nodes(lo, hi) {
		terms = append(terms, float64(cells*value))
	}
	return Sum(terms)
}
