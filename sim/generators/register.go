// Package generators holds the built-in models of data.
package generators

import "simstudy/sim"

// Register adds the built-in generators to r.
func Register(r *sim.Registry) {
}
