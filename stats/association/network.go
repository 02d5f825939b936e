package association

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/scratch"
)

// The exact test of a larger table gives up past so many steps, which take a second or so.
const (
	maxSteps      = 4_000_000
	maxExactTotal = 100_000
)

// Exact returns the chance, given the margins, of a table no more likely than this
// one: Fisher's test for any number of rows and columns.
//
// It fills in a column at a time, as in the network algorithm of Mehta and Patel
// (1983). Tables that leave the same row sums share their future, and are set
// aside together once all ways to go on are extreme, or none is.
func (t *Table) Exact() (float64, error) {
	if t.total > maxExactTotal {
		return 0, ErrTooLarge
	}
	short, long := wholes(t.rows), wholes(t.columns)
	if len(short) > len(long) {
		short, long = long, short
	}
	slices.Reverse(long)
	t.weights = scratch.Zeroed(t.weights, int(t.total)+1)
	for k := 2; k < len(t.weights); k++ {
		t.weights[k] = t.weights[k-1] + portable.Log(float64(k))
	}
	w := &network{logFactorial: t.weights, columns: long, nodes: map[string]*node{}}
	start := w.node(short, 0)
	if w.steps > maxSteps {
		return 0, ErrTooLarge
	}
	// A table's chance is proportional to the exponential of its length, −Σ log(count!).
	limit := sameChance
	for _, count := range t.cells {
		limit -= w.logFactorial[int(count)]
	}
	var p float64
	start.paths = []path{{0, 1}}
	for stage := []*node{start}; len(stage) > 0; {
		var next []*node
		for _, from := range stage {
			for _, past := range merged(from.paths) {
				switch {
				case past.length+from.longest <= limit:
					p += past.chance
				case past.length+from.shortest <= limit:
					if w.steps += len(from.edges); w.steps > maxSteps {
						return 0, ErrTooLarge
					}
					for _, e := range from.edges {
						if len(e.to.paths) == 0 {
							next = append(next, e.to)
						}
						e.to.paths = append(e.to.paths, path{past.length + e.length, float64(past.chance * e.chance)})
					}
				}
			}
			from.paths = nil
		}
		stage = next
	}
	return min(p, 1), nil
}

func wholes(sums []float64) []int {
	sorted := make([]int, len(sums))
	for i, sum := range sums {
		sorted[i] = int(sum)
	}
	slices.Sort(sorted)
	return sorted
}

type network struct {
	logFactorial []float64
	columns      []int
	nodes        map[string]*node
	steps        int
}

// node stands for the row sums that some first columns leave.
type node struct {
	edges             []edge
	shortest, longest float64 // of the ways to the end
	paths             []path  // that arrive and are not yet decided
}

// path is some first columns, and edge one more. Its chance is given the columns before.
type (
	path struct{ length, chance float64 }
	edge struct {
		path
		to *node
	}
)

// merged joins the paths whose lengths differ by rounding alone.
func merged(paths []path) []path {
	slices.SortFunc(paths, func(a, b path) int { return cmp.Compare(a.length, b.length) })
	kept := paths[:1]
	for _, p := range paths[1:] {
		if last := &kept[len(kept)-1]; p.length-last.length < sameChance/100 {
			last.chance += p.chance
		} else {
			kept = append(kept, p)
		}
	}
	return kept
}

// node returns the node of the row sums, in increasing order, that are left for the columns from this one on.
func (w *network) node(left []int, column int) *node {
	key, total, logs := make([]byte, 0, 64), 0, 0.0
	for _, sum := range left {
		key, total, logs = binary.AppendUvarint(key, uint64(sum)), total+sum, logs+w.logFactorial[sum]
	}
	if known := w.nodes[string(key)]; known != nil {
		return known
	}
	w.steps += len(left)
	n := &node{shortest: -logs, longest: -logs} // as for the last column, which has no choice
	if w.nodes[string(key)] = n; column == len(w.columns)-1 {
		return n
	}
	n.shortest, n.longest = math.Inf(1), math.Inf(-1)
	size := w.columns[column]
	scale := logs + w.logFactorial[size] + w.logFactorial[total-size] - w.logFactorial[total]
	rest, sorted := make([]int, len(left)), make([]int, len(left))
	var fill func(row, toPlace, room int, length, restLogs float64)
	fill = func(row, toPlace, room int, length, restLogs float64) {
		if row == len(left) {
			copy(sorted, rest)
			slices.Sort(sorted)
			to := w.node(sorted, column+1)
			n.edges, w.steps = append(n.edges, edge{path{length, portable.Exp(scale + length - restLogs)}, to}), w.steps+2
			n.shortest, n.longest = min(n.shortest, length+to.shortest), max(n.longest, length+to.longest)
			return
		}
		room -= left[row]
		for count := max(toPlace-room, 0); count <= min(toPlace, left[row]) && w.steps <= maxSteps; count++ {
			rest[row] = left[row] - count
			fill(row+1, toPlace-count, room, length-w.logFactorial[count], restLogs+w.logFactorial[rest[row]])
		}
	}
	fill(0, size, total, 0, 0)
	return n
}
