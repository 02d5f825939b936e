package methods

import (
	"simstudy/internal/num/scratch"
	"simstudy/sim"
)

// regressor is a column of numbers, or the indicator of one level of a factor.
type regressor struct {
	name     string
	variable sim.Variable
	level    int // from 1; 0 for a column of numbers
}

// appendRegressors appends a column, or for a factor each level but the first.
func appendRegressors(dst []regressor, v sim.Variable) []regressor {
	if len(v.Levels) == 0 {
		return append(dst, regressor{name: v.Name, variable: v})
	}
	for i, level := range v.Levels[1:] {
		dst = append(dst, regressor{name: v.Name + " " + level, variable: v, level: i + 2})
	}
	return dst
}

// of returns the regressor where its variable is x.
func (r regressor) of(x float64) float64 {
	switch r.level {
	case 0:
		return x
	case int(x):
		return 1
	}
	return 0
}

// column returns the regressor's values, which are the data's own or overwrite *buffer.
func (r regressor) column(d *sim.Dataset, buffer *[]float64) []float64 {
	values := r.variable.Values(d, buffer)
	if r.level == 0 {
		return values
	}
	*buffer = scratch.Resize(*buffer, len(values))
	for i, x := range values {
		(*buffer)[i] = r.of(x)
	}
	return *buffer
}
