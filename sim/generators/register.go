// Package generators holds the built-in models of data.
package generators

import (
	"simstudy/sim"
	"simstudy/sim/generators/internal/variables"
	"simstudy/sim/internal/external"
)

// Register adds the built-in generators to r.
func Register(r *sim.Registry) {
	r.AddGenerator(multinomialGenerator())
	r.AddGenerator(withMissing(sample()))
	r.AddGenerator(withMissing(lifetimes()))
	r.AddGenerator(withMissing(competingRisks()))
	r.AddGenerator(variables.Generator())
	for _, language := range external.Languages() {
		r.AddGenerator(language.Generator())
	}
}
