package expr

import "simstudy/internal/catalogue"

// defineLaws adds the density, distribution and quantile functions of every law.
func defineLaws() {
	for _, law := range catalogue.Functions() {
		functions[law.Name] = enter(&function{
			name: law.Name, usage: law.Usage, help: law.Help, kind: Elementwise, least: law.MinArgs, most: law.MaxArgs,
			many: law.Call, along: law.Along, flattens: law.Lists, hints: law.Hints, ofLaw: true,
		}, nil)
	}
}

// flatten replaces each vector after the first argument by its elements.
func (s *Scope) flatten(args []*term) ([]*term, error) {
	flat := args[:1:1]
	for _, arg := range args[1:] {
		if arg.length == varying {
			return nil, single(arg)
		}
		for i := range arg.length {
			element, err := s.apply(operators["[]"], arg, s.literal(float64(i+1), false))
			if err != nil {
				return nil, err
			}
			flat = append(flat, element)
		}
	}
	return flat, nil
}
