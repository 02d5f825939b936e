// Package english words messages and footnotes: counts, plurals, and the name
// that a user most likely meant.
package english

import "strconv"

// Count writes n with commas between its thousands.
func Count[T int | int64](n T) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Plural writes a count and its noun.
func Plural[T int | int64](n T, noun string) string { return Between(n, n, noun) }

// Between writes a range of counts and their noun.
func Between[T int | int64](least, most T, noun string) string {
	if most != 1 {
		noun += "s"
	}
	if least == most {
		return Count(most) + " " + noun
	}
	return Count(least) + " to " + Count(most) + " " + noun
}
