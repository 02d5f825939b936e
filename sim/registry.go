package sim

import (
	"fmt"
	"slices"

	"simstudy/internal/text/english"
)

// Registry names the generators and methods that specs may use. The zero value
// is empty. It is safe for concurrent use once nothing more is being added.
type Registry struct {
	generators []Generator
	methods    []Method
}

// AddGenerator adds g, in place of any generator with the same name.
func (r *Registry) AddGenerator(g Generator) {
	r.generators = append(slices.DeleteFunc(r.generators, func(old Generator) bool { return old.Name == g.Name }), g)
}

// AddMethod adds m, in place of any method with the same name.
func (r *Registry) AddMethod(m Method) {
	r.methods = append(slices.DeleteFunc(r.methods, func(old Method) bool { return old.Name == m.Name }), m)
}

// Generators returns the generators in the order in which they were added.
func (r *Registry) Generators() []Generator { return slices.Clone(r.generators) }

// Methods returns the methods in the order in which they were added.
func (r *Registry) Methods() []Method { return slices.Clone(r.methods) }

// Generator finds a generator. The error suggests a near name.
func (r *Registry) Generator(name string) (*Generator, error) {
	return find("generator", name, r.generators, func(g *Generator) string { return g.Name })
}

// Method finds a method. The error suggests a near name.
func (r *Registry) Method(name string) (*Method, error) {
	return find("method", name, r.methods, func(m *Method) string { return m.Name })
}

func find[T any](noun, name string, entries []T, nameOf func(*T) string) (*T, error) {
	for i := range entries {
		if nameOf(&entries[i]) == name {
			return &entries[i], nil
		}
	}
	names := make([]string, len(entries))
	for i := range entries {
		names[i] = nameOf(&entries[i])
	}
	return nil, fmt.Errorf("unknown %s %q%s", noun, name, english.Hint(name, names))
}
