package design

import (
	"fmt"
	"slices"
	"strconv"

	"simstudy/internal/expr/model"
)

// block describes the columns of one matrix: the fixed effects, or a random term's.
type block struct {
	terms                    [][]coded
	intercept, hideIntercept bool
	varies                   bool // the columns depend on the data
}

// coded is a variable within a term. A factor with contrasts lacks its first level.
type coded struct {
	variable  int
	contrasts bool
}

// newBlock codes the factors by R's rules of marginality.
func (p *Plan) newBlock(terms *model.Terms) (block, error) {
	b, places := block{intercept: terms.Intercept}, make([]int, len(terms.Variables))
	for i, n := range terms.Variables {
		var err error
		if places[i], err = p.variable(n); err != nil {
			return b, err
		}
	}
	constant := terms.Intercept // whether the columns so far span it
	for i, term := range terms.Terms {
		var parts []coded
		for _, j := range term {
			v := p.variables[places[j]]
			if len(v.levels) == 1 {
				return b, fmt.Errorf("%s has one level, so there is nothing to compare", v.label)
			}
			part := coded{places[j], v.isFactor() && terms.HasMargin(i, j)}
			if v.isFactor() && !constant {
				part.contrasts, constant = false, true
			}
			parts, b.varies = append(parts, part), b.varies || v.numbered
		}
		b.terms = append(b.terms, parts)
	}
	return b, nil
}

// column is a product of parts. The intercept has none.
type column struct {
	name  string
	parts []part
	// against lists the factors whose first level gives the coefficient its meaning.
	against []int
}

// part is one level of a factor, or one column of a variable that is none.
type part struct {
	coded
	index int
}

func namesOf(columns []column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return names
}

var errColumns = fmt.Errorf("the model has over the limit of %d columns", MaxColumns)

// layOut lists the columns in R's order, in which a term's first variable runs fastest.
func (b *block) layOut(variables []*variable, levels func(variable int) []string) ([]column, error) {
	var all []column
	if b.intercept && !b.hideIntercept {
		all = append(all, column{name: Intercept, against: b.against(nil)})
	}
	for _, term := range b.terms {
		columns := []column{{against: b.against(term)}}
		for _, c := range term {
			v, suffixes := variables[c.variable], levels(c.variable)
			if !v.isFactor() {
				suffixes = numbered(v.width)
			}
			var wider []column
			for index, suffix := range suffixes {
				if index == 0 && c.contrasts {
					continue
				}
				for _, old := range columns {
					if old.parts != nil {
						old.name += ":"
					}
					old.name, old.parts = old.name+v.label+suffix, append(slices.Clip(old.parts), part{c, index})
					wider = append(wider, old)
				}
				if len(all)+len(wider) > MaxColumns {
					return nil, errColumns
				}
			}
			columns = wider
		}
		all = append(all, columns...)
	}
	return all, nil
}

func numbered(width int) []string {
	suffixes := make([]string, width)
	for i := 0; i < width && width > 1; i++ {
		suffixes[i] = strconv.Itoa(i + 1)
	}
	return suffixes
}

// against returns the factors that a term contrasts, and those at whose first level
// it is measured: in y ~ x * f, the coefficient x is the slope at the first level of f.
func (b *block) against(term []coded) (factors []int) {
	has := func(term []coded, variable int) bool {
		return slices.ContainsFunc(term, func(c coded) bool { return c.variable == variable })
	}
	for _, other := range b.terms {
		if slices.ContainsFunc(term, func(c coded) bool { return !has(other, c.variable) }) {
			continue
		}
		for _, c := range other {
			same, margin := len(other) == len(term), len(other) == len(term)+1 && !has(term, c.variable)
			if c.contrasts && (same || margin) {
				factors = append(factors, c.variable)
			}
		}
	}
	return factors
}
