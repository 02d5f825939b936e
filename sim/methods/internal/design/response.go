package design

import (
	"errors"
	"fmt"

	"simstudy/internal/expr"
	"simstudy/internal/expr/model"
	"simstudy/sim"
)

// This file reads the left side of a formula, and the weights.

func (p *Plan) readResponse(n *model.Node) (err error) {
	parts := []*model.Node{n}
	switch surv := n.IsCall("Surv"); {
	case surv && !p.options.Surv:
		return errors.New(`a response Surv() needs use = "cox" or "survreg"`)
	case p.options.Surv && (!surv || len(n.Args) != 2):
		return errors.New("the left side must be Surv(time, status)")
	case n.IsCall("cbind") && (!p.options.Binary || len(n.Args) != 2):
		return errors.New(`cbind(successes, failures) is the response of glm with family = "binomial" only`)
	case n.IsCall("cbind"):
		return p.readCounts(n)
	case surv:
		if parts, err = arguments(n, 2, "time", "event"); err != nil {
			return err
		}
	case p.options.Binary:
		i, err := p.variable(n)
		if err != nil {
			return err
		}
		if v := p.variables[i]; v.width != 1 || len(v.levels) > 2 {
			return fmt.Errorf(`the response %s has more than two levels or columns; write a condition, as in I(y == "yes")`, n)
		}
		p.response = []int{i}
		return nil
	}
	p.response, err = p.numbers(parts...)
	return err
}

// readCounts takes cbind(successes, failures) as their share, to be weighted by their sum.
func (p *Plan) readCounts(n *model.Node) error {
	if _, err := p.numbers(n.Args...); err != nil {
		return err
	}
	successes, _ := p.constants.Expression(n.Args[0], p.isColumn) // as it did for numbers
	failures, _ := p.constants.Expression(n.Args[1], p.isColumn)
	p.trials = operation("+", successes, failures)
	none := operation("==", p.trials, expr.NewNumber(0))
	return p.addFormula(&p.response, n.String(), operation("?:", none, expr.NewNumber(0), operation("/", successes, p.trials)))
}

func operation(name string, args ...*expr.Node) *expr.Node {
	return &expr.Node{Op: expr.Operator, Name: name, Args: args}
}

// addFormula adds a variable of numbers that the model formula does not name.
func (p *Plan) addFormula(dst *[]int, label string, e *expr.Node) error {
	v := &variable{label: label, width: 1}
	if err := p.bind(v, e); err != nil {
		return err
	}
	if v.levels != nil && !v.condition {
		return fmt.Errorf("%s is a factor, not numbers", e)
	}
	*dst, p.variables = []int{len(p.variables)}, append(p.variables, v)
	return nil
}

func (p *Plan) readWeights(weights sim.Value) error {
	e := p.trials
	switch weights.Form() {
	case sim.NumberForm:
		if weights.Float() <= 0 {
			return errors.New("a weight for all rows must be above 0")
		}
		e = expr.NewNumber(weights.Float())
	case sim.FormulaForm:
		var err error
		if e, err = expr.Parse(weights.Text()); err != nil {
			return err
		}
	default:
	}
	if e == nil {
		return nil
	}
	if p.trials != nil && e != p.trials {
		e = operation("*", e, p.trials)
	}
	return p.addFormula(&p.weights, "the weight", e)
}
