package lineage

import (
	"iter"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
)

const (
	// maxSteps is how many neighbouring doubles on each side of a number are tried.
	maxSteps = 8
	// maxBytes bounds the text that is hashed for one recipe, and maxFruitless
	// the guesses of all searches that fail: by then it is the spec that has changed.
	maxBytes     = 4 << 20
	maxFruitless = 100_000
)

// Search finds work in a store of format 1. Its release may have had lower
// versions, took the digest of a file from its raw bytes, and may have worked
// out numbers with other last bits. A guess is right only if the store has its
// key, so a search can miss work, but never finds that of another computation.
// It is safe for concurrent use.
type Search struct {
	// Truths, if set, returns the lists of true values in the store that are close to these.
	Truths    func([]float64) [][]float64
	fruitless atomic.Int64
}

// Find returns the origin of each recipe for which stored reports true, and nil
// for those that have none or are not wanted. An origin whose outcomes alone
// are stored is taken if no other is found.
func (s *Search) Find(
	scenario Scenario, wanted func(i int) bool, stored func(i int, o Origin) (judged, outcomes bool),
) []*Origin {
	found := make([]*Origin, len(scenario))
	known := map[string]string{} // the other last bits that this scenario has shown so far
	for j := range scenario {
		i := (j + 1) % len(scenario) // the data last, as they have blocks only if they observe facts
		if !wanted(i) {
			continue
		}
		chain := []*Recipe{&scenario[0], &scenario[i]}[:min(i, 1)+1]
		try := func(changes map[string]string) bool {
			found[i] = s.try(chain, changes, func(o Origin) (bool, bool) { return stored(i, o) })
			return found[i] != nil
		}
		if try(known) || s.fruitless.Load() >= maxFruitless {
			continue
		}
		var guesses int64
		for changes := range nudges(chain) {
			if guesses++; try(changes) {
				maps.Copy(known, changes)
				break
			}
		}
		if found[i] == nil {
			s.fruitless.Add(guesses)
		}
	}
	return found
}

// try looks for the last recipe of a chain, with some of its numbers changed.
func (s *Search) try(chain []*Recipe, changes map[string]string, stored func(Origin) (judged, outcomes bool)) (found *Origin) {
	keys := []Key{{}}
	for _, r := range chain {
		keys = r.formerKeys(keys, changes)
	}
	truth := chain[len(chain)-1].Truth
	for _, key := range keys {
		for parts := range s.formerTruths(truth, changes) {
			o := Origin{key, Extend(key, parts...)}
			if judged, outcomes := stored(o); judged {
				return &o
			} else if outcomes && found == nil {
				found = &o
			}
		}
	}
	return found
}

// formerKeys extends each parent by the parts, with every lower version and with both kinds of digest.
func (r *Recipe) formerKeys(parents []Key, changes map[string]string) []Key {
	forms := [][]string{changed(r.Parts, changes)}
	if raw := r.withRawDigests(forms[0]); raw != nil {
		forms = append(forms, raw)
	}
	for _, at := range r.Versions {
		version, _ := strconv.Atoi(r.Parts[at])
		for _, form := range forms { // those of this pass are not visited
			for v := version - 1; v >= max(version-maxSteps, 1) && len(forms) < 64; v-- {
				forms = append(forms, slices.Replace(slices.Clone(form), at, at+1, strconv.Itoa(v)))
			}
		}
	}
	var keys []Key
	for _, parent := range parents {
		for _, form := range forms {
			keys = append(keys, Extend(parent, form...))
		}
	}
	return keys
}

// withRawDigests returns nil if the digests are those of the raw bytes already.
func (r *Recipe) withRawDigests(parts []string) (raw []string) {
	for _, file := range r.Files {
		if file.Raw == file.Digest {
			continue
		}
		if raw == nil {
			raw = slices.Clone(parts)
		}
		for i := range raw {
			raw[i] = strings.ReplaceAll(raw[i], file.Digest, file.Raw)
		}
	}
	return raw
}

// formerTruths yields the forms that the true values may have had.
func (s *Search) formerTruths(truth []string, changes map[string]string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		if !yield(truth) || len(truth) == 0 || len(changes) > 0 && !yield(changed(truth, changes)) || s.Truths == nil {
			return
		}
		values := make([]float64, len(truth))
		for i, part := range truth {
			var err error
			if values[i], err = strconv.ParseFloat(part, 64); err != nil {
				return
			}
		}
		for _, near := range s.Truths(values) {
			parts := make([]string, len(near))
			for i, x := range near {
				parts[i] = strconv.FormatFloat(x, 'g', -1, 64)
			}
			if !yield(parts) {
				return
			}
		}
	}
}

// changed returns the parts with some of their numbers replaced.
func changed(parts []string, changes map[string]string) []string {
	if len(changes) == 0 {
		return parts
	}
	result := make([]string, len(parts))
	for i, part := range parts {
		var b strings.Builder
		done := 0
		for start, end := range numbers(part) {
			if to, ok := changes[part[start:end]]; ok {
				b.WriteString(part[done:start])
				b.WriteString(to)
				done = end
			}
		}
		result[i] = b.String() + part[done:]
	}
	return result
}

// nudges yields ways to move the numbers of a chain to neighbouring doubles, the
// smallest moves first. The map is valid until the next is yielded. A number
// with few digits was seldom computed, so it is moved only on its own.
func nudges(chain []*Recipe) iter.Seq[map[string]string] {
	var long, brief []string
	seen, size := map[string]bool{}, 200
	for _, r := range chain {
		for _, part := range r.Parts {
			size += len(part)
			for start, end := range numbers(part) {
				switch number := part[start:end]; {
				case seen[number] || number == "0":
				case len(number) >= 14:
					seen[number], long = true, append(long, number)
				default:
					seen[number], brief = true, append(brief, number)
				}
			}
		}
	}
	return func(yield func(map[string]string) bool) {
		left, changes := maxBytes/size, map[string]string{}
		// spread yields every way to share out exactly this many steps among the numbers.
		var spread func(among []string, steps int) bool
		spread = func(among []string, steps int) bool {
			if steps == 0 {
				left--
				return left > 0 && yield(changes)
			}
			for i, number := range among {
				x, _ := strconv.ParseFloat(number, 64)
				for step := -steps; step <= steps; step++ {
					changes[number] = strconv.FormatFloat(math.Float64frombits(math.Float64bits(x)+uint64(step)), 'g', -1, 64)
					if step != 0 && !spread(among[i+1:], steps-max(step, -step)) {
						return false
					}
				}
				delete(changes, number)
			}
			return true
		}
		for steps := 1; steps <= maxSteps; steps++ {
			if !spread(long, steps) {
				return
			}
			for i := range brief {
				if steps <= 2 && !spread(brief[i:i+1], steps) {
					return
				}
			}
		}
	}
}
