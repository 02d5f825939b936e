// Package survival holds estimators and tests for right-censored lifetimes and
// competing risks.
//
// Everything starts from a [Sample], which sorts the data and counts its
// [RiskTable] at most once, however many statistics ask for them. Times may be
// tied and may be 0. At equal times events come before censorings, so a subject
// censored at t is at risk at t. Times are equal only if they are the same
// number: nearly equal ones are not merged.
//
// Values that hold scratch space are ready for use as they are declared, reuse
// their memory from one sample to the next, and are not safe for concurrent use.
package survival
