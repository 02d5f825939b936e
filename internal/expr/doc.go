// Package expr is the language of a spec's expressions.
//
// One table of operators and functions (table.go) serves three uses, which
// differ only in what a name stands for.
//
//   - Constants. The spec works out all that it can, a step at a time, with [Apply].
//   - Formulas for one row, such as a law's parameter. A column's name stands for
//     its value in that row. [Scope.PerRow] evaluates them a column at a time, and
//     [Compile] a row at a time.
//   - Formulas over a data set, such as mean(y[group == 1]). A column's name stands
//     for all of its values. [Scope.Number] and [Scope.Vector] compile them.
//
// A value is a number or a vector of numbers. A condition is 1 or 0, a factor's
// value is the position of its level from 1, and a missing value is NaN. Arithmetic
// on a factor whose labels are numbers uses those numbers. A NaN is
// never taken for false, and only which and p_adjust pass over it, as in R.
//
// The syntax is that of expr-lang/expr, whose parser is used. The evaluation is
// ours, so that all numbers are floats, the user's names win over built-in ones,
// and nothing can be reached but the columns and arithmetic.
package expr
