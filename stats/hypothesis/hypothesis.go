// Package hypothesis holds the terms that the classical tests have in common.
package hypothesis

// Test is the result of a test.
type Test struct {
	Statistic, P float64
	// Tied reports that ties make P less accurate than it would be without them.
	Tied bool
}

// Alternative is the direction in which a test looks for evidence.
type Alternative uint8

// The alternatives.
const (
	TwoSided Alternative = iota
	Less
	Greater
)

// P returns the p-value of a statistic T observed at t, given lower = P(T ≤ t)
// and upper = P(T ≥ t). The two-sided value is twice the smaller, up to 1.
func (a Alternative) P(lower, upper float64) float64 {
	switch a {
	case Less:
		return min(lower, 1)
	case Greater:
		return min(upper, 1)
	}
	return min(2*lower, 2*upper, 1)
}

// Symmetric is [Alternative.P] for a continuous law that is symmetric about 0
// and has the upper tail survival.
func (a Alternative) Symmetric(t float64, survival func(float64) float64) float64 {
	switch a {
	case Less:
		return survival(-t)
	case Greater:
		return survival(t)
	}
	return min(2*survival(max(t, -t)), 1)
}

// Reference chooses between a statistic's exact null law and its limit.
type Reference uint8

// The references.
const (
	Automatic Reference = iota // by the rule that each test states
	Exact
	Asymptotic
)

// IsExact reports whether to use the exact law, where Automatic would if small.
func (r Reference) IsExact(small bool) bool { return r == Exact || r == Automatic && small }

// Estimated is a test together with an estimate and its interval.
type Estimated struct {
	Test
	Estimate, Lower, Upper float64
}

// Outside returns the chances that the interval which goes with the test lies
// wholly above the true value, and wholly below it. A one-sided test has a
// one-sided interval, and one of them is then 0.
func (a Alternative) Outside(confidence float64) (above, below float64) {
	switch a {
	case Less:
		return 0, 1 - confidence
	case Greater:
		return 1 - confidence, 0
	}
	return (1 - confidence) / 2, (1 - confidence) / 2
}
