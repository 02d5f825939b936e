package english

import "testing"

func TestHint(t *testing.T) {
	known := []string{"weights", "null", "c", "replications"}
	for name, want := range map[string]string{
		"weigths": ` (did you mean "weights"?)`,
		"NULL":    ` (did you mean "null"?)`,
		"repl":    ` (did you mean "replications"?)`,
		"x":       " (known: weights, null, c, replications)",
	} {
		if got := Hint(name, known); got != want {
			t.Errorf("Hint(%q) = %q, want %q", name, got, want)
		}
	}
}
