package catalogue

import "simstudy/sim/random"

// Rows holds the parameters of a law without lists for many rows, a column for each.
type Rows [4][]float64

// Holds reports whether the range contains all of a column.
func (r Range) Holds(column []float64) bool {
	for _, x := range column {
		if !(r.Min < x && x < r.Max && !r.Whole) && !r.Contains(x) {
			return false
		}
	}
	return true
}

func (r *Rows) at(i int) numbers { return numbers{r[0][i], r[1][i], r[2][i], r[3][i], nil} }

// DrawRows gives the same draws as Draw does row by row, for parameters that are each
// in their range. It reports false, and draws nothing, if some are wrong together.
// All four columns must be as long as dst, and those that the law lacks hold 0.
func (l *Law) DrawRows(s *random.Stream, dst []float64, rows *Rows) bool {
	if l.check != nil {
		for i := range dst {
			if l.check(rows.at(i)) != nil {
				return false
			}
		}
	}
	if l.batchRows != nil {
		l.batchRows(s, dst, rows)
	} else {
		l.drawRows(s, dst, rows)
	}
	return true
}
