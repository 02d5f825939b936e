package formula

import "simstudy/internal/catalogue"

func init() {
	for _, f := range catalogue.Functions() {
		functions[f.Name] = Function{MinArgs: f.MinArgs, MaxArgs: f.MaxArgs, Call: f.Call}
	}
}
