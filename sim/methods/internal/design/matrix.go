package design

import (
	"fmt"
	"slices"

	"simstudy/internal/num/scratch"
)

// Matrix is a design matrix.
type Matrix struct {
	X     [][]float64 // by column
	Names []string
	// Faults says for each column why its coefficient has no meaning in this data
	// set, or is nil. The column of an empty level is all zeros.
	Faults []error
	// Layout changes whenever Names do, and is never 0.
	Layout int

	columns []column
	own     [][]float64
}

func (m *Matrix) fill(b *block, f *filler) error {
	if err := m.layOut(b, f); err != nil {
		return err
	}
	n, total := f.frame.N, len(f.frame.Rows)
	if err := checkCells(total, len(m.columns)); err != nil {
		return err
	}
	for j := range m.columns {
		c := &m.columns[j]
		m.Faults[j] = nil
		if len(c.parts) == 1 && !f.values[c.parts[0].variable].isFactor() {
			m.X[j] = f.values[c.parts[0].variable].kept[c.parts[0].index][:n]
		} else {
			m.X[j] = m.multiply(j, f, total)[:n]
		}
		// In a study a target must mean the same in every replicate. On one data set the
		// next level takes the place of the first, as in R.
		for _, factor := range c.against {
			if v := &f.values[factor]; v.counts[0] == 0 && m.Faults[j] == nil {
				m.noteLostReference(j, v, f)
			}
		}
	}
	return nil
}

func (m *Matrix) noteLostReference(j int, v *values, f *filler) {
	if !f.plan.single {
		m.Faults[j] = v.errEmpty(0)
		return
	}
	warning := fmt.Sprintf("%v, so the others are compared with %q", v.errEmpty(0), v.labels[v.reference()])
	if !slices.Contains(f.warnings, warning) {
		f.warnings = append(f.warnings, warning)
	}
}

// layOut encodes the factors, and lists the columns anew if their levels have changed.
func (m *Matrix) layOut(b *block, f *filler) error {
	layout := 1
	for _, term := range b.terms {
		for _, c := range term {
			if v := &f.values[c.variable]; v.isFactor() {
				v.encode(f.frame.N)
				layout += v.relabels
			}
		}
	}
	if layout == m.Layout {
		return nil
	}
	columns, err := b.layOut(f.plan.variables, func(i int) []string { return f.values[i].labels })
	if err != nil {
		return err
	}
	p := len(columns)
	m.columns, m.Names, m.Layout = columns, namesOf(columns), layout
	m.X, m.Faults, m.own = scratch.Resize(m.X, p), scratch.Resize(m.Faults, p), scratch.Resize(m.own, p)
	if p > 0 {
		m.own[0] = m.own[0][:0]
	}
	return nil
}

// multiply returns column j as the product of its parts.
func (m *Matrix) multiply(j int, f *filler, rows int) []float64 {
	parts := m.columns[j].parts
	if len(parts) == 0 && len(m.own[j]) >= rows { // the intercept is as it was
		return m.own[j][:rows]
	}
	x := scratch.Resize(m.own[j], rows)
	m.own[j] = x
	for i := range x {
		x[i] = 1
	}
	for _, part := range parts {
		v, level := &f.values[part.variable], part.index
		if !v.isFactor() {
			for i, value := range v.kept[part.index] {
				x[i] *= value
			}
			continue
		}
		// The level that stands in for an empty first one gives up its column to it. Rows
		// of weight 0 at an empty level thus show that nothing can be predicted for them.
		if part.contrasts && level == v.reference() {
			level = 0
		}
		if v.counts[level] == 0 {
			m.Faults[j] = v.errEmpty(level)
		}
		for i, code := range v.codes {
			if int(code) != level {
				x[i] = 0
			}
		}
	}
	return x
}
