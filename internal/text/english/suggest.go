package english

import (
	"fmt"
	"strings"
)

// Hint returns the end of a message about an unknown name: the near name if
// there is one, else the known names if they are few, else nothing.
func Hint(name string, known []string) string {
	if near := Nearest(name, known); near != "" {
		return fmt.Sprintf(" (did you mean %q?)", near)
	}
	if len(known) == 0 || len(known) > 30 {
		return ""
	}
	return " (known: " + strings.Join(known, ", ") + ")"
}

// Nearest returns the known name that is a slip away from name, or "".
func Nearest(name string, known []string) string {
	typed := []rune(strings.ToLower(name))
	if len(typed) > 100 {
		return ""
	}
	best, least := "", (len(typed)+1)/3+1
	for _, candidate := range known {
		if d := distance(typed, []rune(strings.ToLower(candidate))); d < least {
			best, least = candidate, d
		}
	}
	for _, candidate := range known {
		if best == "" && len(typed) >= 3 && strings.HasPrefix(candidate, string(typed)) {
			best = candidate
		}
	}
	return best
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			substitute := old[j]
			if a[i] != b[j] {
				substitute++
			}
			row[j+1] = min(substitute, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
