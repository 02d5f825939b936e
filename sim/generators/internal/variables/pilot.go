package variables

import (
	"errors"
	"math"
	"slices"

	"simstudy/sim/random"
)

// The pilot draws data sets until it has so many of them or so many rows. It
// cuts each level short, so that checking a spec stays quick.
const (
	pilotDraws = 64
	pilotRows  = 2000
	pilotCells = 200_000
)

// survey is what the pilot finds.
type survey struct {
	rows   float64 // in a typical data set
	status float64 // the greatest
	groups []float64
}

// pilot draws a few data sets from a stream of its own. So faults are met when the
// spec is checked, and what the shape must tell in advance can be seen.
func (m *model) pilot() (s survey, err error) {
	t, stream, key := m.newTable(), random.New(random.Xoshiro), random.NewKey(0, "pilot")
	t.most = max(pilotCells/len(m.columns), 100)
	var observed []float64
	draws := 0
	for rows := 0; draws < pilotDraws && rows < pilotRows; draws++ {
		stream.Reset(&key, int64(draws))
		if err := t.draw(stream); errors.Is(err, errNoRows) {
			continue
		} else if err != nil {
			return s, err
		}
		for _, c := range m.columns {
			if c.missing != nil {
				if observed, err = t.observe(stream, observed, c); err != nil {
					return s, err
				}
			}
		}
		if err := s.add(t); err != nil {
			return s, err
		}
		rows += t.units[m.rowLevel()].count
	}
	if s.rows /= float64(draws); s.rows == 0 {
		return s, m.levels[m.rowLevel()].size.at.wrap(errNoRows)
	}
	return s, nil
}

func (s *survey) add(t *table) error {
	s.rows += float64(t.units[t.rowLevel()].count) * t.omitted
	if t.group != nil {
		s.groups = append(s.groups, t.values(t.group, t.group.level)...)
	}
	if t.status == nil {
		return nil
	}
	status := t.values(t.status, t.status.level)
	s.status = max(s.status, slices.Max(status))
	if slices.ContainsFunc(status, func(x float64) bool { return x < 0 || x > math.MaxUint8 || x != math.Trunc(x) }) {
		return t.status.path.errorf("status must be 0 (censored), 1 (event) or a further cause up to 255")
	}
	return t.checkTimes(t.values(t.time, t.time.level))
}
