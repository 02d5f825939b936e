package estimates

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// This file serves the measures that are asked for by name, and the omission of failed replicates for all methods.

// readMeasures reads [Options.Measures], given what the file's rows yield.
func (s *summarizer) readMeasures() error {
	var known, seen []string
	for _, m := range measures.Predefined() {
		known = append(known, m.Name)
	}
	for _, text := range s.Measures {
		name, formula, own := strings.Cut(text, "=")
		if name = strings.TrimSpace(name); slices.Contains(seen, name) {
			return fmt.Errorf("--measure: %s is given twice", name)
		}
		seen = append(seen, name)
		m, builtIn := measures.Find(name)
		lacking := m.Needs&s.columns.yields == 0
		switch {
		case own:
			f, err := spec.ParseFormula(name, formula, s.centred)
			if err != nil {
				return fmt.Errorf("--measure %s: %w", name, err)
			}
			m.Needs, m.Truth, lacking = f.Needs&^s.columns.yields, f.Truth, f.Needs&^s.columns.yields != 0
			s.further.Formulas = append(s.further.Formulas, f)
		case !builtIn:
			return fmt.Errorf("--measure: unknown measure %q%s; define one as in 'mean_se=mean(se)'", name, english.Hint(name, known))
		default:
			s.further.Predefined = append(s.further.Predefined, name)
		}
		if lacking {
			return fmt.Errorf("--measure %s: it needs the %s, which the columns named do not give", name, m.Needs.Names())
		}
		if m.Truth && s.Truth == "" {
			return fmt.Errorf("--measure %s: it needs --truth", name)
		}
	}
	s.holds = s.further.NeedsOutcomes(nil)
	return nil
}

// hold keeps a row for the measures that need single outcomes.
func (s *summarizer) hold(c *cell, r record) error {
	if !s.holds {
		return nil
	}
	if len(c.records) == spec.MaxMeasured {
		return s.table.Errorf("--measure holds the rows of a method and group, of which there are over the limit of %s",
			english.Count(spec.MaxMeasured))
	}
	c.records = append(c.records, r)
	return nil
}

func (s *summarizer) furtherOf(c *cell) *measures.Further {
	f := s.further
	f.Outcomes = func(yield func(*sim.Result, bool) bool) {
		var result sim.Result
		for _, r := range c.records {
			s.result(r, &result)
			if result.Truths = append(result.Truths, r.truth); !yield(&result, !s.omits(r)) {
				return
			}
		}
	}
	return &f
}

// completion says, from an earlier reading of the file, which replicates every method has.
type completion struct {
	successes map[place]int
	methods   []int // in each group; nil while they are being counted
}

func (s *summarizer) countSuccess(r record, result *sim.Result) {
	if c := s.complete; c != nil && c.methods == nil && result.Outcomes[0].Failure() == "" {
		c.successes[r.place]++
	}
}

func (s *summarizer) omits(r record) bool {
	c := s.complete
	return c != nil && c.methods != nil && c.successes[r.place] < c.methods[r.group]
}

var errOmitted = errors.New("omitted, as some method failed on this replicate or lacks it")

// counted is result, but fails a row that is omitted.
func (s *summarizer) counted(r record, dst *sim.Result) *sim.Result {
	if s.result(r, dst); s.omits(r) {
		dst.Fail(errOmitted)
	}
	return dst
}
