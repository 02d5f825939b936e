package spec

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"simstudy/sim"
	"simstudy/sim/random"
)

// Call names a method and its arguments outside any spec.
type Call struct {
	Method string
	// Args are key=value pairs. A value is TOML, or else text; the bare name of a
	// distribution or family stands for its table. Files are relative to the
	// working directory.
	Args       []string
	Seed       int64
	Confidence float64
}

// Prepare checks the call and prepares the method for data of a shape. With a
// shape whose Kind is Unknown it checks what it can, and Cell.Args tells the
// arguments. Its errors are of type [*Error].
func (c Call) Prepare(registry *sim.Registry, shape sim.Shape) (*Cell, error) {
	dir, _ := os.Getwd() // an empty dir leaves paths relative, which still works
	s := &Study{Seed: c.Seed, Engine: random.Xoshiro, Confidence: c.Confidence, registry: registry, files: &files{dir: dir}}
	cell, err := c.prepare(s, shape)
	return &cell, s.placed(err, -1)
}

// caseTag returns the key under which a word names a distribution or the like,
// if that is what the method's parameter takes, or else "".
func (r resolver) caseTag(m *sim.Method, param, word string) string {
	for _, p := range m.Params {
		if family := r.familyNamed(p.Type, word); p.Name == param && family != nil {
			return family.Tag
		}
	}
	return ""
}

func (c Call) prepare(s *Study, shape sim.Shape) (Cell, error) {
	use, err := s.registry.Method(c.Method)
	if err != nil {
		return Cell{}, err
	}
	r := resolver{s.scope(-1), shape}
	var document strings.Builder
	for _, arg := range c.Args {
		key, value, ok := strings.Cut(arg, "=")
		if key, value = strings.TrimSpace(key), strings.TrimSpace(value); !ok || key == "" {
			return Cell{}, fmt.Errorf("expected key=value, got %q", arg)
		}
		if tag := r.caseTag(use, key, value); tag != "" {
			value = fmt.Sprintf("{ %s = %q }", tag, value)
		} else if _, fault := decode("x = " + value); (fault != nil || strings.ContainsAny(value, "\n#")) && strings.IndexAny(value, `[{"'`) != 0 {
			value = strconv.Quote(value)
		}
		fmt.Fprintf(&document, "%s = %s\n", key, value)
	}
	root, fault := decode(document.String())
	if fault != nil {
		return Cell{}, fault
	}
	root.path = c.Method
	return s.cell(&Method{Name: c.Method, Use: use, node: root}, r, &sim.Source{Shape: shape}, "", Key{})
}
