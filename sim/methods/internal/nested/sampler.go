package nested

import (
	"errors"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/random"
)

// sampling says how the bootstrap draws: units, which are rows or clusters, within strata.
type sampling struct {
	within []sim.Variable
	// cluster ends with the column of the clusters. The others are those that it is numbered within.
	cluster []sim.Variable
	// byDefault is whether the strata are the groups for want of a choice.
	byDefault bool
}

func readSampling(args sim.Value, shape sim.Shape) (s sampling, err error) {
	if shape.Kind == sim.Multinomial {
		return s, &sim.FatalError{Err: errNoRows}
	}
	if s.cluster, err = columnsNamed(shape, args.Get("cluster").Text()); err != nil {
		return s, sim.At("cluster", err)
	}
	var names []string
	if last := len(s.cluster) - 1; last >= 0 {
		if s.cluster[last].Covariate < 0 {
			return s, sim.At("cluster", errors.New("it must be a covariate that names each row's unit"))
		}
		names = namesOf(s.cluster[:last])
	}
	usual := !args.Has("within") || args.Get("within").Bool()
	if s.byDefault = usual && len(shape.Groups) > 1 && !slices.Contains(names, "group"); s.byDefault {
		names = append(names, "group")
	}
	s.within, err = columnsNamed(shape, append(names, texts(args.Get("within"))...)...)
	return s, sim.At("within", err)
}

// keepsSizes reports whether each group of a resample is as large as in the data.
func (s sampling) keepsSizes(shape sim.Shape) bool {
	return len(s.cluster) == 0 && (len(shape.Groups) < 2 || slices.Contains(namesOf(s.within), "group"))
}

// sampler draws the resamples of one data set after another.
type sampler struct {
	sampling
	picker           picker
	strata, clusters partition
	// units holds the rows of each unit, stratum by stratum, and ends where each stratum ends in it.
	units        [][]int32
	ends         []int
	picks, rows  []int32
	every        []int32
	leavableOnes []weighted
}

var errStraddles = errors.New("a cluster lies in several strata of within")

func (s *sampler) load(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
	s.picker.reset(stream)
	s.units, s.ends, s.every = s.units[:0], s.ends[:0], scratch.Indices(s.every, d.Len())
	if len(s.cluster) == 0 {
		s.strata.divide(d, s.within)
		for _, rows := range s.strata.parts {
			for i := range rows {
				s.units = append(s.units, rows[i:i+1])
			}
			s.ends = append(s.ends, len(s.units))
		}
	} else if err := s.loadClusters(d); err != nil {
		return err
	}
	s.picks = scratch.Resize(s.picks, len(s.units))
	if len(s.leavable()) < len(s.units) {
		result.Warn("a stratum has one unit, which every resample repeats, so the standard error leaves out its variation")
	}
	return nil
}

func (s *sampler) loadClusters(d *sim.Dataset) error {
	s.clusters.divide(d, s.cluster)
	s.units = append(s.units, s.clusters.parts...)
	s.strata.load(d, s.within)
	if slices.ContainsFunc(s.units, func(rows []int32) bool {
		return slices.ContainsFunc(rows, func(row int32) bool { return s.strata.compare(row, rows[0]) != 0 })
	}) {
		if !s.byDefault {
			return errStraddles
		}
		s.strata.load(d, s.cluster[:len(s.cluster)-1]) // clusters that hold several groups are drawn from all
	}
	slices.SortStableFunc(s.units, func(a, b []int32) int { return s.strata.compare(a[0], b[0]) })
	for i := range s.units {
		if i+1 == len(s.units) || s.strata.compare(s.units[i][0], s.units[i+1][0]) != 0 {
			s.ends = append(s.ends, i+1)
		}
	}
	return nil
}

// next returns the rows of a resample. Without clusters, each row is replaced by one of its stratum.
func (s *sampler) next() []int32 {
	if len(s.cluster) == 0 && len(s.ends) == 1 {
		s.picker.choose(s.picks, len(s.picks))
		return s.picks
	}
	if s.rows = s.rows[:0]; len(s.cluster) == 0 {
		s.rows = scratch.Resize(s.rows, len(s.units))
	}
	from := 0
	for _, to := range s.ends {
		picks, units := s.picks[from:to], s.units[from:to]
		s.picker.choose(picks, len(picks))
		for i, pick := range picks {
			if len(s.cluster) == 0 {
				s.rows[units[i][0]] = units[pick][0]
			} else {
				s.rows, picks[i] = append(s.rows, units[pick]...), pick+int32(from)
			}
		}
		from = to
	}
	return s.rows
}

// draw makes dst a resample of d. A cluster takes the name of the one that it
// replaces, so that two copies of it count as two clusters.
func (s *sampler) draw(dst, d *sim.Dataset) {
	if dst.Select(d, s.next()); len(s.cluster) == 0 {
		return
	}
	column := s.cluster[len(s.cluster)-1].Covariate
	names := dst.Covariates[column].Values
	for i, pick := range s.picks {
		for row := range s.units[pick] {
			names[row] = d.Covariates[column].Values[s.units[i][0]]
		}
		names = names[len(s.units[pick]):]
	}
}

// weighted is a unit in a stratum of m, with the weight (m − 1)/m.
type weighted struct {
	unit   []int32
	weight float64
}

// leavable returns the units that are not alone in their strata.
func (s *sampler) leavable() []weighted {
	s.leavableOnes = s.leavableOnes[:0]
	from := 0
	for _, to := range s.ends {
		for _, unit := range s.units[from:to] {
			if m := float64(to - from); m > 1 {
				s.leavableOnes = append(s.leavableOnes, weighted{unit, (m - 1) / m})
			}
		}
		from = to
	}
	return s.leavableOnes
}

// without returns all rows but those of a unit, which are in order.
func (s *sampler) without(unit []int32) []int32 {
	s.rows = s.rows[:0]
	from := int32(0)
	for _, row := range unit {
		s.rows, from = append(s.rows, s.every[from:row]...), row+1
	}
	s.rows = append(s.rows, s.every[from:]...)
	return s.rows
}
