package laws

import (
	"cmp"
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// Filler fills columns from one law, whose parameters may differ from row to row.
// After its first uses it does not allocate, unless the law is a hazard so wild that
// it must be tabulated for a row. It serves one goroutine; see [Filler.Clone].
//
// Its methods take columns[j][i] as variable j of the model in row i. Only the
// columns that the law uses are read, and the others may be nil or left off the end.
type Filler struct {
	model  *Model
	fill   Sampler           // nil if the law varies
	law    dist.Distribution // nil if the law varies
	scores *scoreTable       // nil unless the law is a count of few values that does not vary
	used   []int
	row    []float64
	block  *parameterBlock // nil if the law does not vary
}

// Filler prepares the model for filling columns.
func (m *Model) Filler() *Filler {
	f := &Filler{model: m.Clone(), row: make([]float64, len(m.variables))}
	for j := range m.variables {
		if m.Uses(j) {
			f.used = append(f.used, j)
		}
	}
	if f.block = newParameterBlock(f.model); !m.varies {
		f.fill, f.law = m.Sampler(), m.Distribution()
		if m.kind.record != nil && m.kind.record.Counts {
			f.scores = newScoreTable(f.law)
		}
	}
	return f
}

// Clone returns a filler for another goroutine, which shares the tables of f.
func (f *Filler) Clone() *Filler {
	clone := *f
	clone.model, clone.row = f.model.Clone(), make([]float64, len(f.row))
	clone.block = newParameterBlock(clone.model)
	return &clone
}

// set sets the model for row i of some rows, which must be taken in order from 0.
func (f *Filler) set(columns [][]float64, i, rows int) error {
	if i%blockRows == 0 {
		f.block.evaluate(columns, f.used, i, min(i+blockRows, rows))
	}
	return f.setWithinBlock(columns, i)
}

func (f *Filler) setWithinBlock(columns [][]float64, i int) error {
	f.block.row = i % blockRows
	for _, j := range f.used {
		f.row[j] = columns[j][i]
	}
	if err := f.model.Set(f.row); err != nil {
		return cmp.Or(f.model.Fault(), err)
	}
	return nil
}

// Draw fills dst with independent draws. It is an error if a parameter leaves its range.
func (f *Filler) Draw(s *random.Stream, dst []float64, columns [][]float64) error {
	if f.fill != nil {
		f.fill(s, dst)
		return nil
	}
	for start := 0; start < len(dst); start += blockRows {
		end := min(start+blockRows, len(dst))
		f.block.evaluate(columns, f.used, start, end)
		if f.block.drawAll(f.model, s, dst[start:end]) {
			continue
		}
		for i := start; i < end; i++ {
			if err := f.setWithinBlock(columns, i); err != nil {
				return err
			}
			dst[i] = f.model.Draw(s)
		}
	}
	return f.model.Fault()
}

// FromScores replaces each standard normal z in dst by the law's quantile at Φ(z),
// which makes the law a margin of a Gaussian copula. Both tails keep their accuracy.
func (f *Filler) FromScores(dst []float64, columns [][]float64) error {
	m, law := f.model, f.law
	for i, z := range dst {
		if m.varies {
			if err := f.set(columns, i, len(dst)); err != nil {
				return err
			}
			law = m.Distribution()
		}
		switch record := m.kind.record; {
		case f.scores != nil && math.Abs(z) < tabulatedScores:
			k, _ := slices.BinarySearch(f.scores.limits, z)
			dst[i] = f.scores.least + float64(k)
		case record != nil && record.FromScore != nil:
			dst[i] = record.FromScore(m.numbers, z)
		case z > 0:
			dst[i] = law.InverseSurvival(portable.NormalTail(z))
		default:
			dst[i] = law.Quantile(portable.NormalTail(-z))
		}
	}
	return m.Fault()
}

// scoreTable holds the greatest normal score that gives each count, from least on.
type scoreTable struct {
	least  float64
	limits []float64
}

const (
	tabulatedScores = 6
	maxScoreTable   = 2048
)

func newScoreTable(d dist.Distribution) *scoreTable {
	tail, normal := portable.NormalTail(tabulatedScores), dist.Normal{SD: 1}
	t, most := &scoreTable{least: d.Quantile(tail)}, d.InverseSurvival(tail)
	if most-t.least >= maxScoreTable {
		return nil
	}
	for k := t.least; k < most; k++ {
		if p := d.CDF(k); p < 0.5 {
			t.limits = append(t.limits, normal.Quantile(p))
		} else {
			t.limits = append(t.limits, normal.InverseSurvival(d.Survival(k)))
		}
	}
	return t
}
