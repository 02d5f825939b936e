package measures_test

import (
	"fmt"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/sim/measures"
)

// Package spec lies below this one, so it has a list of its own of their names.
func TestSpecsKnowEveryMeasure(t *testing.T) {
	const text = "[data]\ngenerator = 'normal'\nn = 2\n[methods]\nflaky = { use = 'flaky', theory = { %s = 1 } }"
	for _, m := range append(measures.All(), measures.Measure{Name: "none"}) {
		_, known := measures.Find(m.Name)
		if _, err := simtest.Parse(&simtest.NewToys().Registry, fmt.Sprintf(text, m.Name)); (err == nil) != known {
			t.Errorf("%s: %v", m.Name, err)
		}
	}
}
