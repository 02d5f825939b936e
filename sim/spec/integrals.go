package spec

import (
	"sync"

	"simstudy/internal/expr"
)

// maxIntegrals is the number of values of integrals that are kept.
const maxIntegrals = 4096

// integrals keeps the values of constant integrals by their folded text, since most
// recur for every method and target and in many scenarios. The zero value is ready,
// and it is safe for concurrent use.
type integrals struct {
	mu    sync.Mutex
	known map[string]func() (expr.Value, error)
}

var knownIntegrals integrals

func (c *integrals) evaluate(integral *expr.Node) (expr.Value, error) {
	key := integral.String()
	c.mu.Lock()
	value := c.known[key]
	if value == nil {
		if c.known == nil || len(c.known) == maxIntegrals {
			c.known = map[string]func() (expr.Value, error){}
		}
		value = sync.OnceValues(func() (expr.Value, error) { return expr.Evaluate(integral) })
		c.known[key] = value
	}
	c.mu.Unlock()
	return value()
}
