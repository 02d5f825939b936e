package estimates

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strconv"
	"strings"

	"simstudy/sim"
)

// replicateNames are what simstudy, rsimsum and their users call the column of replicates.
var replicateNames = []string{"replicate", "replication", "rep", "dataset", "idrep", "repno"}

// summaryColumns are the names that a factor cannot have.
var summaryColumns = []string{"method", "measure", "level", "value", "mcse", "replications", "failures"}

// dfColumn is the place of the degrees of freedom among the numbers of a row.
const dfColumn = 5

// columns holds indices into the source, which are -1 for what it lacks.
type columns struct {
	numbers                          [numberColumns]int // as in a record
	truth, method, target, replicate int
	by                               []int
	fixedTruth, fixedDF              float64
	// given is what the file holds, and yields all that follows from that.
	given, yields sim.Fields
}

func (s *summarizer) findColumns() error {
	var first error
	find := func(flag, name string) int {
		if name == "" {
			return -1
		}
		column, err := s.table.Column(name)
		if err != nil && first == nil {
			first = fmt.Errorf("%w, named by --%s", err, flag)
		}
		return column
	}
	if (s.Lower == "") != (s.Upper == "") {
		return errors.New("--lower and --upper go together")
	}
	switch {
	case s.Estimate == "" && s.P == "":
		return errors.New("name the column of estimates with --estimate, or that of p-values with --p")
	case s.SE != "" && s.Estimate == "":
		return errors.New("--se needs --estimate")
	case s.DF != "" && s.SE == "":
		return errors.New("--df needs --se")
	}
	c := columns{truth: -1, target: -1, fixedTruth: math.NaN(), fixedDF: math.Inf(1)}
	c.numbers = [...]int{
		find("estimate", s.Estimate), find("se", s.SE), find("lower", s.Lower), find("upper", s.Upper), find("p", s.P), -1,
	}
	if x, err := strconv.ParseFloat(s.DF, 64); err != nil || s.table.Has(s.DF) {
		c.numbers[dfColumn] = find("df", s.DF)
	} else if c.fixedDF = x; !(x > 0) {
		return errors.New("--df: expected a number above 0, or a column")
	}
	if s.Estimate != "" {
		c.given = sim.Estimate
	}
	if s.SE != "" {
		c.given, c.yields = c.given|sim.SE, sim.P|sim.Interval
	}
	if s.Lower != "" {
		c.given |= sim.Interval
	}
	if s.P != "" {
		c.given |= sim.P
	} else if s.SE != "" {
		c.yields |= sim.Statistic
	}
	c.yields |= c.given
	if x, err := strconv.ParseFloat(s.Truth, 64); err == nil && !s.table.Has(s.Truth) && x-x == 0 {
		c.fixedTruth = x
	} else {
		c.truth = find("truth", s.Truth)
	}
	for i, name := range s.By {
		switch name = strings.TrimSpace(name); {
		case name == "" || slices.Contains(s.By[:i], name):
		case strings.EqualFold(name, "target"):
			c.target = find("by", name)
		case name == "method":
			return errors.New("--by method: name the column of methods with --method")
		case slices.Contains(summaryColumns, name):
			c.by, s.Factors = append(c.by, find("by", name)), append(s.Factors, name+"_")
		default:
			c.by, s.Factors = append(c.by, find("by", name)), append(s.Factors, name)
		}
	}
	if s.Method == "" && s.table.Has("method") {
		s.Remarks = append(s.Remarks, `all rows are taken as one method; add --method method to tell them apart`)
	}
	s.repeats.name = s.Replicate
	if i := slices.IndexFunc(replicateNames, s.table.Has); i >= 0 && s.Replicate == "" &&
		!slices.ContainsFunc(s.By, func(by string) bool { return strings.EqualFold(by, replicateNames[i]) }) {
		if s.repeats.name = replicateNames[i]; s.Method != "" {
			s.Replicate = replicateNames[i]
		}
	}
	if column, err := s.table.Column(s.repeats.name); err == nil {
		s.repeats.column, s.repeats.watching = column, true
	}
	c.method, c.replicate = find("method", s.Method), find("replicate", s.Replicate)
	s.columns = c
	return first
}

// readRow returns the current row, without its group.
func (s *summarizer) readRow() (r record, err error) {
	r.numbers[dfColumn] = s.columns.fixedDF
	for i, column := range s.columns.numbers {
		if column >= 0 {
			if r.numbers[i], err = s.table.Number(column); err != nil {
				return r, err
			}
		}
	}
	if s.columns.replicate >= 0 {
		text := s.table.Text(s.columns.replicate)
		if text == "" {
			return r, s.table.Errorf("column %q is empty; name the replicate in every row", s.Replicate)
		}
		r.replicate = identify(text)
	}
	if s.columns.truth < 0 {
		r.truth = s.columns.fixedTruth
		return r, nil
	}
	if r.truth, err = s.table.Number(s.columns.truth); err == nil && math.IsInf(r.truth, 0) {
		err = s.table.Errorf("column %q: the truth must be finite", s.Truth)
	}
	return r, err
}

// identify returns a number for the name of a replicate, the same for 100000 and 1e+05.
func identify(name string) uint64 {
	if x, err := strconv.ParseFloat(name, 64); err == nil && math.Abs(x) < 1<<53 {
		return math.Float64bits(x)
	}
	h := fnv.New64a()
	fmt.Fprint(h, name)
	return h.Sum64()
}
