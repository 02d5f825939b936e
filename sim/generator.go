package sim

import "simstudy/sim/random"

// MaxSize is the largest number of observations or cells in a data set.
const MaxSize = 100_000_000

// Generator is a family of data-generating models.
type Generator struct {
	Name string
	Help string // one line
	// Version must be raised whenever the same parameters and stream come to
	// give other data, so that stored work is not reused.
	Version int
	Params  []Param
	Prepare func(args Value) (*Source, error)
}

// Source is a generator prepared for one scenario.
type Source struct {
	// Shape describes every data set drawn. If its Kind is Unknown, each draw
	// sets Dataset.Kind and methods are prepared when they meet the data.
	Shape Shape
	// Latent describes the columns that only a true value may use: those that methods
	// do not get, and the true values behind those that they do. It holds no Values.
	Latent []Column
	// Fixed lists constants to report, such as a solved parameter.
	Fixed []Fact
	// Observed names the facts that each draw writes to Dataset.Facts. Their
	// means over the replicates are reported.
	Observed []Fact
	Warnings []string
	// Bytes estimates the memory of one data set and one worker's scratch space.
	Bytes   int64
	NewDraw func(*Worker) (Draw, error)
}

// Draw fills d. It is given an empty data set or one that it has filled
// before, whose slices it should reuse; it may be given several in turn, so d
// must not point into scratch space that the next draw overwrites. An error
// fails that replicate for every method.
type Draw func(stream *random.Stream, d *Dataset) error

// Fact is a row of the summary whose method is "data".
type Fact struct {
	Measure string
	Target  string  // tells apart facts with the same measure; may be empty
	Value   float64 // of a fixed fact
}
