package measures

import (
	"math"
	"strconv"
)

// Truths returns the true values by which the targets were judged, in their order.
func (t *Tally) Truths() []float64 {
	var truths []float64
	for _, e := range t.targets.sorted() {
		truths = append(truths, e.value.truth)
	}
	return truths
}

// Adopt makes stored tallies fit the rule although they were made with other
// arithmetic, as on another kind of processor: a target whose name is a number
// gets the last digits of the declared one. If they are to be merged with this
// rule's own, the true values must take its last digits too.
func (r *Rule) Adopt(c Cell, truths bool) {
	if c.Pair != nil {
		c.Pair.targets.rename(r)
	}
	if c.Evidence != nil {
		c.Evidence.targets.rename(r)
	}
	if c.Tally == nil {
		return
	}
	renamed := c.Tally.targets.rename(r)
	for i, note := range c.Tally.notes.kept {
		if name, ok := renamed[note.Target]; ok {
			c.Tally.notes.kept[i].Target = name
		}
	}
	for _, e := range c.Tally.targets.entries {
		if truths && !math.IsNaN(e.value.truth) {
			e.value.truth = r.truth(e.name, e.position)
		}
	}
}

// rename returns the new name of each target that got one.
func (ts *targets[T]) rename(r *Rule) map[string]string {
	renamed := map[string]string{}
	for _, e := range ts.entries {
		if e.position >= len(r.declared) || ts.index[r.declared[e.position].Name] != nil {
			continue
		}
		name := r.declared[e.position].Name
		stored, errStored := strconv.ParseFloat(e.name, 64)
		declared, errDeclared := strconv.ParseFloat(name, 64)
		if errStored == nil && errDeclared == nil && math.Abs(stored-declared) <= 1e-6*math.Abs(declared)+1e-12 {
			delete(ts.index, e.name)
			renamed[e.name], ts.index[name], e.name = name, e, name
		}
	}
	return renamed
}
