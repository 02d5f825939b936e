package coefs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"simstudy/internal/expr"
	"simstudy/internal/expr/model"
)

// combination reads text such as "x1 - 2 * z:x1 - 0.5" as row·β − value.
func combination(closed string, names []string) (row []float64, value float64, err error) {
	text, constants, err := model.Open(closed)
	if err != nil {
		return nil, 0, err
	}
	row = make([]float64, len(names))
	if at, err := position(text, names); err == nil {
		row[at] = 1
		return row, 0, nil
	}
	n, err := model.ParseExpression(backquote(text, names))
	if err != nil {
		if names == nil {
			err = errUnknown(text, nil)
		}
		return nil, 0, err
	}
	c := linear{names: names, constants: constants, row: row}
	if err := c.add(n, 1); err != nil {
		return nil, 0, err
	}
	if !slices.ContainsFunc(row, func(x float64) bool { return x != 0 }) {
		return nil, 0, fmt.Errorf("%.60q depends on no coefficient", text)
	}
	if slices.ContainsFunc(append(row, c.constant), func(x float64) bool { return math.IsNaN(x - x) }) {
		return nil, 0, fmt.Errorf("%.60q has a factor that is not finite", text)
	}
	return row, -c.constant, nil
}

func inWord(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("._:`", r)
}

// backquote puts the coefficients' names in backquotes, as they need not be plain words.
func backquote(text string, names []string) string {
	var out strings.Builder
	for previous := ' '; text != ""; {
		longest := ""
		for _, name := range names {
			if rest, found := strings.CutPrefix(text, name); found && len(name) > len(longest) && !inWord(previous) {
				if next, _ := utf8.DecodeRuneInString(rest); !inWord(next) {
					longest = name
				}
			}
		}
		if longest != "" {
			out.WriteString("`" + strings.ReplaceAll(longest, "`", "``") + "`")
			text, previous = text[len(longest):], '`'
			continue
		}
		r, size := utf8.DecodeRuneInString(text)
		out.WriteString(text[:size])
		text, previous = text[size:], r
	}
	return out.String()
}

// linear gathers the multiples of the coefficients in an expression.
type linear struct {
	names     []string
	constants model.Constants
	row       []float64
	constant  float64
}

func (c *linear) isCoefficient(name string) bool { return slices.Contains(c.names, name) }

func (c *linear) varies(n *model.Node) bool { return slices.ContainsFunc(n.Names(), c.isCoefficient) }

// add adds a multiple of n.
func (c *linear) add(n *model.Node, multiple float64) error {
	operator := func(name string) bool { return n.Kind == model.Operator && n.Name == name }
	switch {
	case !c.varies(n):
		x, err := c.number(n)
		c.constant += float64(multiple * x)
		return err
	case n.Kind == model.Name:
		at, err := position(n.Name, c.names)
		c.row[at] += multiple
		return err
	case n.Kind == model.Group:
		return c.add(n.Args[0], multiple)
	case operator("+"), operator("-"):
		if len(n.Args) == 2 {
			if err := c.add(n.Args[0], multiple); err != nil {
				return err
			}
		}
		if n.Name == "-" {
			multiple = -multiple
		}
		return c.add(n.Args[len(n.Args)-1], multiple)
	case operator("*") && !c.varies(n.Args[0]):
		return c.scaled(n.Args[1], n.Args[0], func(x float64) float64 { return multiple * x })
	case operator("*") && !c.varies(n.Args[1]):
		return c.scaled(n.Args[0], n.Args[1], func(x float64) float64 { return multiple * x })
	case operator("/") && !c.varies(n.Args[1]):
		return c.scaled(n.Args[0], n.Args[1], func(x float64) float64 { return multiple / x })
	}
	return errors.New(n.String() + " is not linear in the coefficients")
}

func (c *linear) scaled(n, factor *model.Node, multiple func(float64) float64) error {
	x, err := c.number(factor)
	if err != nil {
		return err
	}
	return c.add(n, multiple(x))
}

func (c *linear) number(n *model.Node) (float64, error) {
	e, err := c.constants.Expression(n, c.isCoefficient)
	if err != nil {
		return 0, err
	}
	if unknown := e.Names(); len(unknown) > 0 {
		if n.Kind == model.Operator && n.Name == ":" {
			unknown[0] = n.String()
		}
		return 0, errUnknown(unknown[0], c.names)
	}
	formula, err := expr.NewScope(1).Number(e)
	if err != nil {
		return 0, err
	}
	return formula.Number()
}
