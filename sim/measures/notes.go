package measures

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"simstudy/internal/num/wire"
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
		strings.Compare(a.pattern, b.pattern), strings.Compare(a.Target, b.Target))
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
	counted := make([]string, 0, 8)
	for _, warning := range warnings {
		if len(warnings) > 1 {
			if slices.Contains(counted, pattern(warning)) {
				continue
			}
			counted = append(counted, pattern(warning))
		}
		ns.add(replicate, "", warning, true)
	}
}

func (ns *notes) add(replicate int64, target, message string, warning bool) {
	if len(message) > maxMessage {
		message = strings.ToValidUTF8(message[:maxMessage], "") + "…"
	}
	fresh := Note{Target: target, Warning: warning, Message: message, Count: 1, First: replicate}
	i := slices.IndexFunc(ns.kept, func(n note) bool { return n.Message == message && n.Target == target && n.Warning == warning })
	if i < 0 {
		ns.merge(newNote(fresh))
	} else {
		ns.kept[i].absorb(fresh)
	}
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
		dropped.Target, ns.kept = "", ns.kept[:maxNotes]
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
		b = wire.String(wire.String(wire.Int(b, one(n.Warning), n.Count, n.First), n.Target), n.Message)
	}
	return b
}

func (ns *notes) read(r *wire.Reader) {
	next := func() Note {
		return Note{Warning: r.Int() != 0, Count: r.Count(), First: r.Count(), Target: r.Text(), Message: r.Text()}
	}
	for range r.Len() {
		ns.merge(newNote(next()))
	}
	for i := range ns.rest {
		ns.rest[i].Note = next()
	}
}
