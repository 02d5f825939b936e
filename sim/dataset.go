package sim

// Kind says which columns a data set has and how its status is coded.
type Kind uint8

// The kinds of data.
const (
	Unknown        Kind = iota // not known until a data set is drawn
	Multinomial                // Counts
	Sample                     // Y
	RightCensored              // Time; Status is 0 (censored) or 1 (event)
	CompetingRisks             // Time; Status is 0 (censored) or the cause
	DoublyCensored             // Time; Status is 0 (right-censored), 1 (event) or 2 (left-censored)
)

// String describes the kind for messages.
func (k Kind) String() string {
	return [...]string{
		"data of any kind", "multinomial counts", "samples",
		"right-censored lifetimes", "competing risks", "doubly censored lifetimes",
	}[k]
}

// Dataset is one simulated or observed data set. Methods must not change it:
// they all see the same one.
type Dataset struct {
	Kind   Kind
	Counts Counts
	Y      []float64
	Time   []float64
	Status []uint8
	// Group holds an index into Groups for each row. Both are empty when there
	// is one population. A group may have no rows.
	Group      []int32
	Groups     []string
	Covariates []Column
	// Facts holds this data set's value of each of [Source.Observed].
	Facts []float64
	// Warnings are the generator's. They are counted for every method.
	Warnings []string

	version uint64
}

// Column is a named numeric column.
type Column struct {
	Name   string
	Values []float64
}

// Len returns the number of rows, which for a multinomial table are its cells.
func (d *Dataset) Len() int {
	if d.Kind == Multinomial {
		return d.Counts.Len()
	}
	return max(len(d.Y), len(d.Time))
}

// Changed discards what [Share] has derived from d. The runner calls it after
// every draw; call it after changing a data set of your own in place.
func (d *Dataset) Changed() { d.version++ }

// Shape returns what a method needs to know to be prepared for d.
func (d *Dataset) Shape() Shape {
	s := Shape{Kind: d.Kind, N: d.Len(), Groups: d.Groups}
	if d.Kind == Multinomial {
		s.N, s.Cells = d.Counts.Total(), d.Counts.Len()
	}
	if len(d.Groups) > 0 {
		s.Sizes = make([]int, len(d.Groups))
		for _, g := range d.Group {
			s.Sizes[g]++
		}
	}
	for _, c := range d.Covariates {
		s.Covariates = append(s.Covariates, c.Name)
	}
	return s
}

// Shape is what all data sets of a scenario have in common.
type Shape struct {
	Kind       Kind
	N          int      // observations, in all groups together
	Cells      int      // of a multinomial table
	Causes     int      // of competing risks; 0 if not known
	Groups     []string // empty for one population
	Sizes      []int    // of the groups; empty if they vary or are not known
	Covariates []string
}

// Columns returns the names by which formulas know the data's columns.
func (s Shape) Columns() []string {
	var names []string
	switch s.Kind {
	case Unknown:
		names = []string{"count", "y", "time", "status", "group"}
	case Multinomial:
		names = []string{"count"}
	case Sample:
		names = []string{"y", "group"}
	default:
		names = []string{"time", "status", "group"}
	}
	return append(names, s.Covariates...)
}
