package measures

import (
	"strings"

	"simstudy/internal/num/exact"
	"simstudy/sim"
)

// extras accumulates the further numbers that a method reports. Each is named by
// its own name, a zero byte and its target.
type extras struct{ targets[extraTally] }

type extraTally struct {
	values exact.Moments
	next   int64 // the first replicate that has not yet given it
}

func (e *extras) add(replicate int64, given []sim.Extra) {
	var buffer [64]byte
	for i, extra := range given {
		key := append(append(append(buffer[:0], extra.Name...), 0), extra.Target...)
		var tally *extraTally
		if known := e.index[string(key)]; known != nil { // this form of lookup allocates nothing
			tally = &known.value
		} else {
			tally, _ = e.get(string(key), replicate, i)
		}
		if replicate >= tally.next && finite(extra.Value) {
			tally.values.Add(extra.Value)
		}
		tally.next = replicate + 1
	}
}

func (e *extras) merge(other *extras) {
	e.targets.merge(&other.targets, func(into, from *extraTally) { into.values.Merge(&from.values) })
}

// rows returns the means, in the order in which the numbers first appeared.
func (e *extras) rows(replicates int64) []Row {
	var rows []Row
	for _, entry := range e.sorted() {
		name, target, _ := strings.Cut(entry.name, "\x00")
		rows = append(rows, mean(&entry.value.values).fill(blankRow(target, ExtraPrefix+name), replicates))
	}
	return rows
}
