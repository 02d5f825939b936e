package measures

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"simstudy/internal/num/wire"
	"simstudy/sim"
)

const (
	maxNotes   = 64
	maxMessage = 1000
)

// notes counts messages in bounded memory. Past maxNotes it keeps those that
// sort first, which is the same set however the replicates were grouped, and
// counts the rest together.
type notes struct {
	kept []note
	rest [2]note // failures, warnings
}

type note struct {
	Note
	pattern string // the message without its numbers
}

var numbers = regexp.MustCompile(`\d*\.\d+(e[-+]?\d+)?|\d{3,}`)

func compareNotes(a, b note) int {
	return cmp.Or(cmp.Compare(one(a.Warning), one(b.Warning)), cmp.Compare(len(a.pattern), len(b.pattern)),
		strings.Compare(a.pattern, b.pattern), strings.Compare(a.Target, b.Target), cmp.Compare(a.Fields, b.Fields))
}

func pattern(message string) string {
	if !strings.ContainsAny(message, "0123456789") {
		return message
	}
	return numbers.ReplaceAllLiteralString(message, "#")
}

func newNote(n Note) note { return note{n, pattern(n.Message)} }

// warn counts a replicate's warnings, those that are alike only once.
func (ns *notes) warn(replicate int64, warnings []string) {
	counted := map[string]bool{}
	for _, warning := range warnings {
		if len(warnings) > 1 {
			like := pattern(warning)
			if counted[like] {
				continue
			}
			counted[like] = true
		}
		ns.add(replicate, Note{Warning: true, Message: warning})
	}
}

// add counts one occurrence of a note.
func (ns *notes) add(replicate int64, fresh Note) {
	if len(fresh.Message) > maxMessage {
		fresh.Message = strings.ToValidUTF8(fresh.Message[:maxMessage], "") + "…"
	}
	fresh.Count, fresh.First = 1, replicate
	for i := range ns.kept {
		n := &ns.kept[i]
		if n.Message == fresh.Message && n.Target == fresh.Target && n.Warning == fresh.Warning && n.Fields == fresh.Fields {
			n.absorb(fresh)
			return
		}
	}
	ns.merge(newNote(fresh))
}

func (n *note) absorb(other Note) {
	count := n.Count + other.Count
	if other.Count > 0 && (n.Count == 0 || cmp.Or(cmp.Compare(other.First, n.First), strings.Compare(other.Message, n.Message)) < 0) {
		n.Note = other
	}
	n.Count = count
}

func (ns *notes) merge(n note) {
	i, found := slices.BinarySearchFunc(ns.kept, n, compareNotes)
	if found {
		ns.kept[i].absorb(n.Note)
		return
	}
	if ns.kept = slices.Insert(ns.kept, i, n); len(ns.kept) > maxNotes {
		dropped := ns.kept[maxNotes]
		dropped.Target, dropped.Fields, ns.kept = "", 0, ns.kept[:maxNotes]
		ns.rest[one(dropped.Warning)].absorb(dropped.Note)
	}
}

func (ns *notes) mergeAll(other *notes) {
	for _, n := range other.kept {
		ns.merge(n)
	}
	for i := range ns.rest {
		ns.rest[i].absorb(other.rest[i].Note)
	}
}

// list returns failures before warnings, each in the order of first occurrence.
func (ns *notes) list() []Note {
	var list []Note
	for _, n := range ns.kept {
		list = append(list, n.Note)
	}
	for _, n := range ns.rest {
		if n.Count > 0 {
			n.Message = "other messages, such as: " + n.Message
			list = append(list, n.Note)
		}
	}
	slices.SortStableFunc(list, func(a, b Note) int {
		return cmp.Or(cmp.Compare(one(a.Warning), one(b.Warning)), cmp.Compare(a.First, b.First))
	})
	return list
}

func (ns *notes) append(b []byte) []byte {
	b = wire.Int(b, len(ns.kept))
	for _, n := range slices.Concat(ns.kept, ns.rest[:]) {
		b = wire.String(wire.String(wire.Int(b, one(n.Warning)|int64(n.Fields)<<1, n.Count, n.First), n.Target), n.Message)
	}
	return b
}

func (ns *notes) read(r *wire.Reader) {
	next := func() Note {
		kind := r.Count()
		return Note{
			Warning: kind&1 != 0, Fields: sim.Fields(kind >> 1),
			Count: r.Count(), First: r.Count(), Target: r.Text(), Message: r.Text(),
		}
	}
	for range r.Len() {
		ns.merge(newNote(next()))
	}
	for i := range ns.rest {
		ns.rest[i].Note = next()
	}
}
