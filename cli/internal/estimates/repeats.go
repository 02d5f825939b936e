package estimates

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// idSet is a set of replicates. Whole numbers take a bit each, 64 to a word.
type idSet map[uint64]uint64

// maxWords bounds the memory of all sets together. Beyond it, only repeats of
// the replicates already seen are noticed.
const maxWords = 1 << 19

// repeats watches for a replicate that a cell has twice, which is the sign of
// scenarios pooled by mistake.
type repeats struct {
	name     string
	column   int
	watching bool
	words    int

	line  int      // of the first repeat, or 0
	place []string // its replicate, method and group
	flags string   // that would tell it from its twin
}

func (w *repeats) see(s *summarizer, c *cell) {
	if !w.watching || w.line > 0 || s.table.Missing(w.column) {
		return
	}
	id := identify(s.table.Text(w.column))
	word, bit := id|1<<63, uint64(1)
	if x := math.Float64frombits(id); x >= 0 && x < 1<<53 && x == math.Floor(x) && (x == 0 || x >= 1) {
		word, bit = uint64(x)/64, 1<<(uint64(x)%64)
	}
	seen, ok := c.replicates[word]
	switch {
	case seen&bit != 0:
		w.line = s.table.Line()
		for _, column := range w.keys(s) {
			w.place = append(w.place, strings.Clone(s.table.Text(column)))
		}
	case ok:
		c.replicates[word] |= bit
	case w.words < maxWords:
		if w.words++; c.replicates == nil {
			c.replicates = idSet{}
		}
		c.replicates[word] = bit
	}
}

// keys returns the columns that should tell every row from the others.
func (w *repeats) keys(s *summarizer) []int {
	all := append([]int{w.column, s.columns.method, s.columns.target}, s.columns.by...)
	return slices.DeleteFunc(all, func(column int) bool { return column < 0 })
}

// check warns of a repeat, and looks for the columns that were left out of --by:
// those that differ between the rows of that replicate, and have few values.
func (w *repeats) check(ctx context.Context, s *summarizer) error {
	if w.line == 0 {
		return nil
	}
	table, err := s.table.Again()
	if err != nil {
		return err
	}
	const mostLevels = 1000
	header, keys := table.Header(), w.keys(s)
	levels, inTwins := make([]map[string]bool, len(header)), make([]map[string]bool, len(header))
	for j, name := range header {
		if name != "" && !slices.Contains(keys, j) && !slices.Contains(s.columns.numbers[:], j) {
			levels[j], inTwins[j] = map[string]bool{}, map[string]bool{}
		}
	}
	rows := 0
	for ; table.Next() && ctx.Err() == nil; rows++ {
		twin := slices.EqualFunc(keys, w.place, func(j int, text string) bool { return table.Text(j) == text })
		for j, seen := range levels {
			if seen != nil && len(seen) <= mostLevels {
				if seen[table.Text(j)] = true; twin {
					inTwins[j][table.Text(j)] = true
				}
			}
		}
	}
	var separating []string
	for j, name := range header {
		if len(inTwins[j]) > 1 && len(levels[j]) <= min(mostLevels, max(2, rows/2)) && 2*len(inTwins[j]) > len(levels[j]) {
			separating = append(separating, name)
		}
	}
	w.flags = s.flagsFor(separating)
	s.Remarks = append(s.Remarks, fmt.Sprintf("warning: replicates are repeated (%s %s again on line %d), "+
		"so scenarios may be pooled or rows counted twice; %s", w.name, w.place[0], w.line, w.advice()))
	return table.Err()
}

// flagsFor returns the flags that name further columns which tell rows apart.
func (s *summarizer) flagsFor(separating []string) string {
	var flags []string
	isMethod := func(name string) bool { return s.Method == "" && strings.EqualFold(name, "method") }
	if i := slices.IndexFunc(separating, isMethod); i >= 0 {
		flags = append(flags, "--method "+separating[i])
		separating = slices.Delete(separating, i, i+1)
	}
	if len(separating) > 0 {
		by := strings.Join(slices.Concat(s.By, separating), ",")
		if strings.ContainsAny(by, " ()") {
			by = strconv.Quote(by)
		}
		flags = append(flags, "--by "+by)
	}
	return strings.Join(flags, " ")
}

func (w *repeats) advice() string {
	if w.flags == "" {
		return "list the columns that tell scenarios apart in --by"
	}
	return "tell them apart with " + w.flags
}
