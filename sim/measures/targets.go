package measures

import (
	"cmp"
	"slices"

	"simstudy/internal/num/wire"
)

// entry is what is held for one target.
type entry[T any] struct {
	name string
	// first and position say where the target first appeared, and so order the
	// targets of a method that names them as it goes.
	first    int64
	position int
	value    T
}

// targets holds a T for each target that has appeared.
type targets[T any] struct {
	entries []*entry[T]
	index   map[string]*entry[T]
}

// at returns the value of the target if it is where it first appeared and
// those before it have not changed, which is the common case, and otherwise nil.
func (ts *targets[T]) at(name string, position int) *T {
	if position < len(ts.entries) {
		if e := ts.entries[position]; e.position == position && (len(name)+len(e.name) == 0 || e.name == name) {
			return &e.value
		}
	}
	return nil
}

func (ts *targets[T]) find(name string) *T {
	if e := ts.index[name]; e != nil {
		return &e.value
	}
	return nil
}

// get returns the value of the target, which is new if fresh.
func (ts *targets[T]) get(name string, first int64, position int) (value *T, fresh bool) {
	e := ts.index[name]
	if fresh = e == nil; fresh {
		if ts.index == nil {
			ts.index = map[string]*entry[T]{}
		}
		e = &entry[T]{name: name, first: first, position: position}
		ts.entries, ts.index[name] = append(ts.entries, e), e
	} else if first < e.first {
		e.first, e.position = first, position
	}
	return &e.value, fresh
}

func (ts *targets[T]) sorted() []*entry[T] {
	return slices.SortedFunc(slices.Values(ts.entries), func(a, b *entry[T]) int {
		return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.position, b.position))
	})
}

// merge takes over the targets that are new, so other must not be used again.
func (ts *targets[T]) merge(other *targets[T], merge func(into, from *T)) {
	for _, e := range other.entries {
		if value, fresh := ts.get(e.name, e.first, e.position); fresh {
			*value = e.value
		} else {
			merge(value, &e.value)
		}
	}
}

func (ts *targets[T]) append(b []byte, appendValue func(*T, []byte) []byte) []byte {
	b = wire.Int(b, len(ts.entries))
	for _, e := range ts.entries {
		b = appendValue(&e.value, wire.Int(wire.String(b, e.name), e.first, int64(e.position)))
	}
	return b
}

func (ts *targets[T]) read(r *wire.Reader, readValue func(*T, *wire.Reader)) {
	for n := r.Len(); n > 0 && r.Err() == nil; n-- {
		value, fresh := ts.get(r.Text(), r.Count(), int(r.Count()))
		r.Require(fresh)
		readValue(value, r)
	}
}

func addCounts(into, from []int64) {
	for i := range into {
		into[i] += from[i]
	}
}

func readCounts(r *wire.Reader, n int) []int64 {
	counts := make([]int64, n)
	for i := range counts {
		counts[i] = r.Count()
	}
	return counts
}
