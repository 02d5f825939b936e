package spec

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"simstudy/sim"
	"simstudy/sim/internal/lineage"
)

// wording holds hashes of the spec as it is written. No arithmetic goes into
// them, so they are the same on every processor and in every release. Stores
// hold them, and they must never change.
type wording struct {
	common          Key // the settings, definitions and data
	methods, truths []Key
	grid            *node
}

// appendWritten appends an unambiguous form of a node of the file.
func appendWritten(b []byte, n *node) []byte {
	if n == nil {
		return append(b, '-')
	}
	appendText := func(text string) { b = append(binary.AppendUvarint(b, uint64(len(text))), text...) }
	switch n.form {
	case sim.NumberForm:
		return binary.LittleEndian.AppendUint64(append(b, 'n'), math.Float64bits(n.number))
	case sim.BoolForm:
		return strconv.AppendBool(b, n.number != 0)
	case sim.TextForm:
		b = append(b, '"')
		appendText(n.text)
		return b
	}
	b = append(b, '[')
	for i, item := range n.items {
		if n.keys != nil {
			b = append(b, '=')
			appendText(n.keys[i])
		}
		b = appendWritten(b, item)
	}
	return append(b, ']')
}

func hashWritten(k Key, nodes ...*node) Key {
	b := k[:]
	for _, n := range nodes {
		b = appendWritten(b, n)
	}
	return sha256.Sum256(b)
}

func (s *Study) readWording() *wording {
	settings := Key{}.With(strconv.FormatInt(s.Seed, 10), string(s.Engine), s.varied)
	w := &wording{common: hashWritten(settings, s.root.get("define"), s.data)}
	if grid := s.root.get("grid"); grid != nil {
		w.grid = grid.without("where")
	}
	alone := hashWritten(Key{}, s.root.get("confidence"))
	together := hashWritten(alone, s.root.get("methods"))
	for _, m := range s.Methods {
		context := alone
		if slices.ContainsFunc(m.Use.Params, takesMethod) { // it may name any other
			context = together
		}
		w.methods = append(w.methods, hashWritten(context, m.node.without(methodKeys...)))
		w.truths = append(w.truths, hashWritten(Key{}, m.node.get("truth")))
	}
	return w
}

func takesMethod(p sim.Param) bool {
	return holds(p.Type, func(t sim.Type) bool { return t.Form == sim.MethodForm })
}

// writtenLevels hashes what the spec says of a combination's data. A level of a
// written list counts by its words, and a computed one by its position.
func (s *Study) writtenLevels(combination int) Key {
	w := s.wording
	b := append(make([]byte, 0, 256), w.common[:]...)
	for axis := range s.grid.axes {
		source, position := w.grid.items[axis], s.grid.position(axis, combination)
		b = appendWritten(b, text(w.grid.keys[axis]))
		if source.items == nil {
			b = appendWritten(appendWritten(b, source), number(float64(position)))
			continue
		}
		if b = appendWritten(b, source.items[position]); source.keys != nil {
			b = appendWritten(b, text(source.keys[position]))
		}
	}
	return sha256.Sum256(b)
}

// WrittenKey identifies the study by the words of its spec and the contents of
// its files. Unlike [Study.Key], it is the same on every processor.
func (s *Study) WrittenKey() Key {
	var digests []string
	for _, file := range s.Files() {
		digests = append(digests, s.files.digest(file))
	}
	slices.Sort(digests)
	return hashWritten(s.wording.common, s.root.get("confidence"), s.root.get("grid"), s.root.get("methods")).With(digests...)
}

// Lineage says how the scenario's keys are made, so that the runner can find
// the same work where another processor or release has stored it.
func (s *Scenario) Lineage() lineage.Scenario {
	study := s.Cells[0].study
	w, recipes := study.wording, make(lineage.Scenario, 1, 1+len(s.Cells))
	recipes[0] = lineage.Recipe{
		Origin: lineage.Origin{Key: s.Key, TruthKey: s.Key}, Files: study.filesIn(nil, s.Data),
		Written: study.writtenLevels(s.Cells[0].combination), Parts: s.parts, Versions: []int{2},
	}
	own := []int{0}
	for m := range s.Cells {
		c := &s.Cells[m]
		r := lineage.Recipe{
			Origin: lineage.Origin{Key: c.Key, TruthKey: c.TruthKey}, Files: study.filesIn(nil, c.Args),
			Written: w.methods[m], WrittenTruth: w.truths[m],
			Parts: c.parts, Versions: own, Targets: len(c.Procedure.Targets), Truth: c.truthParts,
		}
		if c.varying != nil { // its outcomes hold the true values
			r.Written = lineage.Extend(r.Written, string(r.WrittenTruth[:]))
		}
		for at := 3; at < len(r.Parts)-r.Targets; at++ { // those of the generators and methods among its arguments
			r.Versions = append(slices.Clip(r.Versions), at)
		}
		recipes = append(recipes, r)
	}
	return recipes
}

// filesIn appends the files within a value.
func (s *Study) filesIn(found []lineage.File, v sim.Value) []lineage.File {
	if v.Form() == sim.FileForm {
		return append(found, lineage.File{Digest: s.files.digest(v), Raw: v.Text()})
	}
	for _, element := range v.List() {
		found = s.filesIn(found, element)
	}
	return found
}
