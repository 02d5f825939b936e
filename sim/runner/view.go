package runner

import (
	"math"
	"strconv"

	"simstudy/internal/simulate/inputs"
	"simstudy/sim"
	"simstudy/sim/internal/lineage"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// view is a scenario with the keys under which its work is stored.
type view struct {
	study    *spec.Study
	index    int
	scenario *spec.Scenario
	alpha    []string // as keys hold them
	// producers has one for each method, and one more if the generator observes facts.
	producers []producer
	lineage   lineage.Scenario
	recorded  bool // the store has this process's record of the scenario
}

// producer gives a result for each data set.
type producer struct {
	cell     *spec.Cell // nil for the facts about the data
	declared []sim.Target
	rule     *measures.Rule
	keep     bool
	measured bool // the summary is made from its outcomes too
	ledger   *inputs.Ledger
	origin            // its own
	origins  []origin // its own, and then the others that the store knows of
	recalled int64    // the replicates for which earlier work is looked at, if any
}

func newView(study *spec.Study, st *store.Store, index int) (*view, error) {
	scenario, err := study.Scenario(index)
	if err != nil {
		return nil, err
	}
	v := &view{study: study, index: index, scenario: scenario, lineage: scenario.Lineage()}
	for _, a := range study.Alpha {
		v.alpha = append(v.alpha, strconv.FormatFloat(a, 'g', -1, 64))
	}
	v.producers = make([]producer, 0, len(scenario.Cells)+1)
	anyKept, further := false, measures.Further{Formulas: scenario.Formulas, Predefined: study.Predefined}
	for m := range scenario.Cells {
		cell := &scenario.Cells[m]
		declared := cell.Procedure.Targets
		rule := measures.NewRule(study.Alpha, declared, cell.Truth).Varying(cell.TruthVaries)
		measured := study.OmitAll || further.NeedsOutcomes(study.Outline(index).Targets[m])
		v.add(producer{cell: cell, declared: declared, rule: rule, keep: cell.Keep, measured: measured})
		anyKept = anyKept || cell.Keep
	}
	if observed := scenario.Source.Observed; len(observed) > 0 {
		declared := make([]sim.Target, len(observed))
		for i := range declared {
			declared[i].Name = strconv.Itoa(i)
		}
		rule := measures.NewRule(nil, declared, func(string, int) float64 { return math.NaN() })
		v.add(producer{declared: declared, rule: rule, keep: anyKept})
	}
	return v, v.readRecords(st)
}

func (v *view) add(p producer) {
	m := len(v.producers)
	p.origin = v.originOf(m, v.lineage[v.recipeOf(m)].Origin, false)
	p.origins, p.ledger = []origin{p.origin}, v.study.Inputs()
	v.producers = append(v.producers, p)
}

// sinkKind is what a sink makes of results.
type sinkKind uint8

const (
	tallySink sinkKind = iota
	pairSink
	evidenceSink
	outcomeSink
)

// sink is something to be stored for a range of replicates.
type sink struct {
	kind      sinkKind
	key       store.Key
	of, other *producer // other is the reference of a pair, and otherwise the same
	wanted    interval
	firm      bool // work that is to be tried again counts as missing
	a, b      int  // the indices of those two among the producers of a job
	rebuilt   bool // it is made from earlier work, and has a key of its own for that
}

func (v *view) sink(kind sinkKind, m int, wanted interval) sink {
	p := &v.producers[m]
	if kind == pairSink {
		return newSink(kind, p, &v.producers[v.study.Reference], wanted)
	}
	return newSink(kind, p, p, wanted)
}

func newSink(kind sinkKind, of, other *producer, wanted interval) sink {
	s := sink{kind: kind, of: of, other: other, wanted: wanted}
	s.key = s.keyFor(&of.origin, &other.origin)
	return s
}

// summarySinks lists what the summary needs.
func (v *view) summarySinks(wanted interval) []sink {
	var sinks []sink
	for m, p := range v.producers {
		sinks = append(sinks, v.sink(tallySink, m, wanted))
		if p.cell != nil && v.study.Reference >= 0 {
			sinks = append(sinks, v.sink(pairSink, m, wanted))
		}
		if p.cell != nil && v.study.Null != nil {
			sinks = append(sinks, v.sink(evidenceSink, m, wanted))
		}
		if p.measured {
			sinks = append(sinks, v.sink(outcomeSink, m, wanted))
		}
	}
	return sinks
}

// allSinks adds the outcomes that are to be kept.
func (v *view) allSinks(wanted interval, plotted func(scenario int, method string) bool) []sink {
	sinks := v.summarySinks(wanted)
	for m, p := range v.producers {
		if p.measured {
			continue
		}
		if p.keep {
			sinks = append(sinks, v.sink(outcomeSink, m, wanted))
		} else if p.cell != nil && plotted != nil && plotted(v.index, v.study.Methods[m].Name) {
			sinks = append(sinks, v.sink(outcomeSink, m, wanted.clip(interval{0, plotReplicates})))
		}
	}
	return sinks
}

// stored returns the usable parts of the sink's blocks.
func (s *sink) stored(st *store.Store) []slice {
	found, _ := s.find(st)
	return s.cover(found, s.wanted)
}

func (s *sink) missing(st *store.Store) []interval { return gaps(s.stored(st), s.wanted) }

// content is what a sink has made of a range of replicates. The sink's kind
// says which field is in use.
type content struct {
	tally    *measures.Tally
	pair     *measures.Pair
	evidence *measures.Evidence
	outcomes []byte
}

func (s *sink) empty() content {
	switch s.kind {
	case tallySink:
		return content{tally: measures.NewTally(s.of.rule)}
	case pairSink:
		return content{pair: measures.NewPair(s.of.rule, s.other.rule)}
	case evidenceSink:
		return content{evidence: new(measures.Evidence)}
	}
	return content{}
}

// merge adds the content of the range that follows.
func (c *content) merge(next content) {
	switch {
	case c.tally != nil:
		c.tally.Merge(next.tally)
	case c.pair != nil:
		c.pair.Merge(next.pair)
	case c.evidence != nil:
		c.evidence.Merge(next.evidence)
	default:
		c.outcomes = append(c.outcomes, next.outcomes...)
	}
}

type storable interface {
	AppendBinary([]byte) ([]byte, error)
	UnmarshalBinary([]byte) error
}

func (c *content) storable() storable {
	switch {
	case c.tally != nil:
		return c.tally
	case c.pair != nil:
		return c.pair
	case c.evidence != nil:
		return c.evidence
	}
	return nil
}

// load merges the stored blocks of a sink into total, unless they are outcomes,
// and returns the number of replicates that they lack and whether they are earlier work.
func (s *sink) load(st *store.Store, total *content) (lacking int64, earlier bool, err error) {
	found, earlier := s.find(st)
	lacking = s.wanted.len()
	if s.kind == outcomeSink {
		return lacking - length(s.cover(found, s.wanted)), earlier, nil
	}
	for _, part := range s.cover(found, s.wanted) {
		payload, err := st.Read(part.block)
		if err != nil {
			return 0, false, err
		}
		next := s.empty()
		if err := next.storable().UnmarshalBinary(payload); err != nil {
			return 0, false, unreadable(err)
		}
		if len(s.of.origins) > 1 {
			s.of.rule.Adopt(measures.Cell{Tally: next.tally, Pair: next.pair, Evidence: next.evidence}, !earlier)
		}
		total.merge(next)
		lacking -= part.len()
	}
	return lacking, earlier, nil
}
