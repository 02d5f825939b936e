package variables

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/random"
)

// copula gives some columns correlated normal scores, from which their laws make their values.
type copula struct {
	members []*column
	first   *column // the member that is drawn first
	correlation
	factor [][]float64 // the Cholesky factor of a matrix
}

// correlation is a matrix, or else one number that stands for one.
type correlation struct {
	matrix [][]float64
	r      float64
	ar1    bool // r is for neighbours, and not for every pair
}

func (c correlation) between(i, j int) float64 {
	switch {
	case c.matrix != nil:
		return c.matrix[i][j]
	case c.ar1:
		return math.Pow(c.r, math.Abs(float64(i-j)))
	case i == j:
		return 1
	}
	return c.r
}

func (m *model) readCopulas(args sim.Value) error {
	variables := args.Get("variables")
	for i, name := range variables.Keys() {
		v, at := variables.List()[i], place{"variables", name}
		switch {
		case v.Has("correlation") && !v.Has("copies"):
			return at.in("correlation").errorf("this is the correlation of copies, but %s has none; "+
				`tie it to other variables with correlated = [{ variables = [...], correlation = ... }] in [data]`, name)
		case v.Has("correlation"):
			members := slices.DeleteFunc(slices.Clone(m.columns), func(c *column) bool { return c.variable != name || c.copy == 0 })
			if err := tie(members, v, at); err != nil {
				return err
			}
		case v.Get("scale").Form() == sim.TextForm:
			return at.in("scale").errorf("this says which kind of correlation is meant, but none is given")
		}
	}
	for i, v := range args.Get("correlated").List() {
		at := place{"correlated"}.element(i)
		members, err := m.membersOf(v, args)
		if err != nil {
			return at.in("variables").wrap(err)
		}
		if err := tie(members, v, at); err != nil {
			return err
		}
	}
	return nil
}

func (m *model) membersOf(set, args sim.Value) (members []*column, err error) {
	for _, name := range set.Get("variables").List() {
		columns, err := m.find(name.Text(), args)
		if err != nil {
			return nil, err
		}
		for _, c := range columns {
			switch {
			case c.law == nil:
				return nil, fmt.Errorf("%s is not drawn from a distribution, so it cannot be given a correlation", c.name)
			case c.copula != nil || slices.Contains(members, c):
				return nil, fmt.Errorf("%s is given a correlation twice; put all that go together in one set, with a matrix", c.name)
			case members != nil && c.level != members[0].level:
				return nil, fmt.Errorf("%s has a value per %s and %s one per %s; they must have the same per",
					members[0].name, m.levels[members[0].level].name, c.name, m.levels[c.level].name)
			}
			members = append(members, c)
		}
	}
	if len(members) < 2 && len(set.Get("variables").List()) < 2 && (members == nil || members[0].copy == 0) {
		return nil, errors.New("a correlation needs at least two variables")
	}
	return members, nil
}

// tie joins columns by the correlation and the scale in a table.
func tie(members []*column, table sim.Value, at place) error {
	at = at.in("correlation")
	wanted, err := readCorrelation(table.Get("correlation"), len(members))
	if err != nil || len(members) < 2 {
		return at.wrap(err)
	}
	c := &copula{members: members, correlation: wanted}
	if err := c.factorise(); err != nil {
		return at.wrap(err)
	}
	if table.Get("scale").Text() == "pearson" {
		if c.correlation, err = latentFor(wanted, members); err != nil {
			return at.wrap(err)
		}
		if c.factorise() != nil {
			return at.errorf("each of these correlations is within reach, but no Gaussian copula gives them all together, " +
				"as the matrix of their latent correlations is not positive definite")
		}
	}
	c.first = slices.MinFunc(members, func(a, b *column) int { return a.id - b.id })
	for _, member := range members {
		member.copula = c
	}
	return nil
}

func readCorrelation(v sim.Value, k int) (c correlation, err error) {
	if v.Form() != sim.ListForm {
		return correlation{r: v.Float() + v.Get("ar1").Float(), ar1: v.Has("ar1")}, nil
	}
	for _, row := range v.List() {
		if c.matrix = append(c.matrix, row.Floats()); len(row.List()) != k || len(v.List()) != k {
			return c, fmt.Errorf("%d columns need a matrix of %[1]d rows of %[1]d numbers, as in [[1, 0.5], [0.5, 1]] for two", k)
		}
	}
	for i, row := range c.matrix {
		if math.Abs(row[i]-1) > 1e-12 {
			return c, fmt.Errorf("a correlation matrix has 1 on its diagonal, but row %d has %v", i+1, row[i])
		}
		for j, r := range row[:i] {
			if math.Abs(r-c.matrix[j][i]) > 1e-12 {
				return c, fmt.Errorf("the matrix is not symmetric: row %d, column %d has %v, and row %[2]d, column %[1]d has %[4]v",
					i+1, j+1, r, c.matrix[j][i])
			}
		}
	}
	return c, nil
}

// leastPivot is the variance, given the columns before it, under which a column
// counts as determined by them.
const leastPivot = 1e-12

var errLargeMatrix = fmt.Errorf("this needs a full correlation matrix, for which the limit is %d columns", maxMatrix)

// factorise checks that the correlations are positive definite, and prepares for drawing.
func (c *copula) factorise() error {
	k := len(c.members)
	if c.factor = nil; c.matrix == nil {
		least := -1 / float64(k-1)
		if c.ar1 {
			least = -1
		}
		if c.r <= least || c.r >= 1 {
			return fmt.Errorf("the correlation matrix is not positive definite: "+
				"for %d columns this must be above %.4g and below 1", k, least)
		}
		return nil
	}
	if k > maxMatrix {
		return errLargeMatrix
	}
	for i, given := range c.matrix {
		row := make([]float64, i+1)
		c.factor = append(c.factor, row)
		for j := range row {
			rest := given[j]
			for l, x := range c.factor[j][:j] {
				rest -= float64(x * row[l])
			}
			switch {
			case j < i:
				row[j] = rest / c.factor[j][j]
			case rest > leastPivot:
				row[j] = math.Sqrt(rest)
			default:
				return fmt.Errorf("the correlation matrix is not positive definite: no data have the correlations of its first %d rows "+
					"(up to %s), unless one column is determined by the others", i+1, c.members[i].name)
			}
		}
	}
	return nil
}

// draw leaves each member's scores in the place of its values.
func (c *copula) draw(stream *random.Stream, t *table) {
	for _, member := range c.members {
		stream.Normals(t.room(member))
	}
	c.mix(func(i int) []float64 { return t.values(c.members[i], c.first.level) }, &t.spare)
}

// mix turns independent standard normal scores into correlated ones, in place.
func (c *copula) mix(scores func(member int) []float64, spare *[]float64) {
	k := len(c.members)
	switch {
	case c.factor != nil:
		for i, row := range slices.Backward(c.factor) {
			z := scores(i)
			combine(z, row[i], 0, z)
			for j, weight := range row[:i] {
				if weight != 0 {
					combine(z, 1, weight, scores(j))
				}
			}
		}
	case c.ar1:
		for i := 1; i < k; i++ {
			combine(scores(i), math.Sqrt(1-float64(c.r*c.r)), c.r, scores(i-1))
		}
	default:
		// The matrix has the symmetric square root a·I + b·11ᵀ, also where r is negative.
		a := math.Sqrt(1 - c.r)
		b := (math.Sqrt(1+float64(float64(k-1)*c.r)) - a) / float64(k)
		*spare = scratch.Zeroed(*spare, len(scores(0)))
		sum := *spare
		for i := range k {
			for row, z := range scores(i)[:len(sum)] {
				sum[row] += z
			}
		}
		for i := range k {
			combine(scores(i), a, b, sum)
		}
	}
}

// combine sets x to a·x + b·y.
func combine(x []float64, a, b float64, y []float64) {
	for i, v := range y[:len(x)] {
		x[i] = float64(a*x[i]) + float64(b*v)
	}
}
