// Package gof tests the fit of multinomial counts to given cell probabilities.
//
// Throughout, o are the counts of k cells, n is their sum, p are the null
// probabilities and e = np the expected counts. The probabilities must be
// positive and sum to 1. Functions panic if their slices differ in length.
//
// [Pearson] and [PowerDivergence] are referred to χ² on k − 1 degrees of
// freedom when the expected counts are large. [Decompose] gives the tests of
// Chang, Li and Qi (2021), which hold also when k is far above n.
//
// Results have the same bits on every processor.
package gof
