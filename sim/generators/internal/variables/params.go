// Package variables is the generator that draws a table declared column by column.
//
// The rows lie within nested levels. Level 0 is the data set, which is one unit,
// and the units of the last level are the rows. A column has one value for each
// unit of its own level, and may use only columns of that level or an outer one.
// So a draw goes level by level, outermost first, and a whole column at a time.
//
// A [model] is what the spec declares, and never changes once it is prepared.
// A [table] holds one worker's columns and compiled formulas.
package variables

import (
	"slices"

	"simstudy/internal/simulate/laws"
	"simstudy/sim"
)

// The limits, which docs/data.md states.
const (
	maxColumns    = 5000
	maxLevels     = 8
	maxMatrix     = 1000        // columns that a full correlation matrix ties together
	maxRandomRows = 10_000_000  // where the sizes of units are drawn
	maxRandomData = 200_000_000 // rows times columns, likewise
)

// Generator declares the generator.
func Generator() sim.Generator {
	size := sim.Integer(0, sim.MaxSize)
	units := optional("units", sim.ListOf(sim.TableOf(
		sim.Param{Name: "name", Type: sim.Text(), Help: "the column that numbers these units within their parent"},
		sim.Param{Name: "n", Type: size, Help: "their number in each unit of the level before; it may be a variable"},
	)), "nested levels in place of n, outermost first; the units of the last are the rows")
	variables := sim.Param{Name: "variables", Type: sim.MapOf(variableType()),
		Help: "the columns in order: each a distribution, a formula or an assignment, which may use those before it"}
	solve := optional("solve", sim.MapOf(sim.TableOf(
		sim.Param{Name: "mean", Type: sim.Formula(), Help: "a variable, or a formula in the variables"},
		sim.Param{Name: "equals", Type: sim.Number(), Help: "the mean that it is to have"},
	)), "constants that the variables may use, each solved for so that a mean has a given value")

	n, declaring := optional("n", size, "number of rows"), []sim.Param{units, variables, solve}
	for _, p := range []*sim.Param{&n, &units, &variables, &solve} {
		p.Type.NamedBy = declaring
	}
	variables.Type.Implicit = []string{copyName}
	return sim.Generator{
		Name: "variables", Version: 1,
		Help: "a table declared column by column: dependent, correlated, clustered, randomised or missing",
		Params: []sim.Param{
			n, units, variables,
			optional("correlated", sim.ListOf(sim.TableOf(
				sim.Param{Name: "variables", Type: sim.ListOf(sim.Text()), Help: "their names"},
				sim.Param{Name: "correlation", Type: correlationType(), Help: correlationHelp},
				scaleParam(),
			)), "sets of variables that a Gaussian copula ties together"),
			optional("hide", sim.ListOf(sim.Text()), "variables that methods do not get; truth may use them"),
			solve,
			optional("causes", sim.Integer(1, 255), "the greatest status; needed only if a competing cause is rare"),
		},
		Prepare: prepare,
	}
}

func optional(name string, t sim.Type, help string) sim.Param {
	return sim.Param{Name: name, Type: t, Optional: true, Help: help}
}

const correlationHelp = "one number for every pair, { ar1 = 0.5 }, or a matrix"

func correlationType() sim.Type {
	r := sim.Number().AtLeast(-1).AtMost(1)
	return sim.Either(r, sim.ListOf(sim.ListOf(r)),
		sim.TableOf(sim.Param{Name: "ar1", Type: r, Help: "the correlation of neighbours; k apart it is this to the power k"}))
}

func scaleParam() sim.Param {
	return optional("scale", sim.Text("latent", "pearson"),
		"whether the correlation is that of the copula's normal scores, as by default, or of the values")
}

// variableType is a formula, a distribution with some further keys, or a table without a distribution.
func variableType() sim.Type {
	common := []sim.Param{
		optional("per", sim.Text(), `the units that get one value each, or "dataset"; by default the rows`),
		optional("copies", sim.Integer(0, maxColumns), "makes the columns x1, x2, ..., which formulas can tell apart by copy"),
		optional("missing", sim.Number().AtLeast(0).AtMost(1), "the chance that methods do not get a value"),
		optional("correlation", correlationType(), "of the copies of a distribution: "+correlationHelp),
	}
	family := *laws.Type().Family
	family.Cases = slices.Clone(family.Cases)
	for i, c := range family.Cases {
		params := slices.Concat(c.Params, common)
		if j := slices.IndexFunc(params, func(p sim.Param) bool { return p.Name == "scale" }); j >= 0 {
			params[j].Type = sim.Either(scaleParam().Type, params[j].Type)
		} else {
			params = append(params, scaleParam())
		}
		family.Cases[i].Params = params
	}
	return sim.Either(sim.Formula(), sim.Tagged(&family), sim.TableOf(slices.Concat([]sim.Param{
		optional("dist", sim.Text(), "a distribution, with its parameters beside it"),
		optional("formula", sim.Formula(), "a formula, for one that needs further keys"),
		optional("levels", sim.ListOf(sim.Text()), "labels for the values 1, 2, ... of a formula, which make it a factor"),
		optional("assign", sim.Free(), "a list of numbers or labels, dealt at random in exact shares"),
		optional("ratio", sim.ListOf(sim.Number().AtLeast(0)), "their relative shares; equal if left out"),
		optional("strata", sim.ListOf(sim.Formula()), "variables or conditions within whose values the shares hold"),
		optional("block", sim.ListOf(sim.Integer(1, maxBlock)), "the size of permuted blocks, or sizes to choose from at random"),
	}, common, []sim.Param{scaleParam()})...))
}
