package hypothesis_test

import (
	"fmt"

	"simstudy/stats/hypothesis"
)

// Three heads in three tosses of a fair coin.
func ExampleAlternative_P() {
	const atMost, atLeast = 1, 1.0 / 8
	for _, a := range []hypothesis.Alternative{hypothesis.Less, hypothesis.Greater, hypothesis.TwoSided} {
		fmt.Println(a.P(atMost, atLeast))
	}
	// Output:
	// 1
	// 0.125
	// 0.25
}
