package runner

import (
	"math"
	"strconv"

	"simstudy/internal/simulate/inputs"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// view is a scenario with the keys under which its work is stored.
type view struct {
	study    *spec.Study
	index    int
	scenario *spec.Scenario
	// producers has one for each method, and one more if the generator observes facts.
	producers []producer
}

// producer gives a result for each data set.
type producer struct {
	cell     *spec.Cell // nil for the facts about the data
	declared []sim.Target
	rule     *measures.Rule
	key      spec.Key // of the results
	judged   spec.Key // of the results as the rule judges them
	keep     bool
	ledger   *inputs.Ledger
}

func newView(study *spec.Study, index int) (*view, error) {
	scenario, err := study.Scenario(index)
	if err != nil {
		return nil, err
	}
	v := &view{study: study, index: index, scenario: scenario}
	alpha := make([]string, len(study.Alpha))
	for i, a := range study.Alpha {
		alpha[i] = strconv.FormatFloat(a, 'g', -1, 64)
	}
	anyKept, ledger := false, study.Inputs()
	for m := range scenario.Cells {
		cell := &scenario.Cells[m]
		declared := cell.Procedure.Targets
		key, truthKey := apart(ledger, cell.Key, scenario.Data, cell.Args), apart(ledger, cell.TruthKey, scenario.Data, cell.Args)
		v.producers = append(v.producers, producer{
			cell, declared, measures.NewRule(study.Alpha, declared, cell.Truth), key, truthKey.With(alpha...), cell.Keep, ledger,
		})
		anyKept = anyKept || cell.Keep
	}
	if observed := scenario.Source.Observed; len(observed) > 0 {
		declared, names := make([]sim.Target, len(observed)), []string{"facts"}
		for i, fact := range observed {
			declared[i], names = sim.Target{Name: strconv.Itoa(i)}, append(names, fact.Measure, fact.Target)
		}
		key := apart(ledger, scenario.Key, scenario.Data).With(names...)
		rule := measures.NewRule(nil, declared, func(string, int) float64 { return math.NaN() })
		v.producers = append(v.producers, producer{nil, declared, rule, key, key, anyKept, ledger})
	}
	return v, nil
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
}

func (v *view) sink(kind sinkKind, m int, wanted interval) sink {
	p := &v.producers[m]
	s := sink{kind: kind, of: p, other: p, wanted: wanted}
	switch kind {
	case tallySink:
		s.key = p.judged.With("tally")
	case pairSink:
		s.other = &v.producers[v.study.Reference]
		s.key = p.judged.With("pair", string(s.other.judged[:]))
	case evidenceSink:
		s.key = p.key.With("evidence")
	case outcomeSink:
		s.key = p.outcomesKey()
	}
	return s
}

func (p *producer) outcomesKey() store.Key { return p.key.With("outcomes") }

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
	}
	return sinks
}

// allSinks adds the outcomes that are to be kept.
func (v *view) allSinks(wanted interval, plotted func(scenario int, method string) bool) []sink {
	sinks := v.summarySinks(wanted)
	for m, p := range v.producers {
		if p.keep {
			sinks = append(sinks, v.sink(outcomeSink, m, wanted))
		} else if p.cell != nil && plotted != nil && plotted(v.index, v.study.Methods[m].Name) {
			sinks = append(sinks, v.sink(outcomeSink, m, wanted.clip(interval{0, plotReplicates})))
		}
	}
	return sinks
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

// load merges the stored blocks of a sink that is not for outcomes into total,
// and returns the number of replicates that they lack.
func (s *sink) load(st *store.Store, total *content) (lacking int64, err error) {
	lacking = s.wanted.len()
	for _, part := range s.stored(st) {
		payload, err := st.Read(part.block)
		if err != nil {
			return 0, err
		}
		next := s.empty()
		if err := next.storable().UnmarshalBinary(payload); err != nil {
			return 0, unreadable(err)
		}
		total.merge(next)
		lacking -= part.len()
	}
	return lacking, nil
}
