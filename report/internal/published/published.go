// Package published reads the values that a paper printed and compares them with ours.
//
// [New] reads a file into claims, in the long form or as the paper set it, and
// [Values.Compare] tests each claim alone and then looks for a shift that they share.
package published

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"simstudy/internal/simulate/filekeys"
	"simstudy/internal/text/english"
	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/spec"
)

// Params declares the keys of [published].
func Params() []sim.Param {
	no, scale := sim.BoolValue(false), sim.Number().Above(0)
	return append([]sim.Param{
		{
			Name: "file", Type: sim.File(),
			Help: "a table with the factors, method, value and replications, or with methods, measures or levels as columns",
		},
		{Name: "source", Type: sim.Text(), Optional: true, Help: "where the values were published"},
		{Name: "measure", Type: sim.Text(), Default: sim.TextValue("rejection"), Help: "of rows that name none"},
		{Name: "level", Type: levelType(), Optional: true, Help: "alpha of rows that name none"},
		{Name: "replications", Type: replicationsType(), Optional: true, Help: "of rows that give none"},
		{Name: "exact", Type: sim.Bool(), Default: no, Help: "the values were calculated, and have no Monte Carlo error"},
		{Name: "digits", Type: digitsType(), Optional: true, Help: "the decimals of rows that give none"},
		{Name: "percent", Type: sim.Bool(), Default: no, Help: "rejection and coverage are given in per cent"},
		{
			Name: "scale", Type: sim.MapOf(scale), Optional: true,
			Help: "the power of ten by which the paper multiplied a measure, as in { bias = 100 }",
		},
		{
			Name: "same_data", Type: sim.ListOf(sim.Text()), Optional: true,
			Help: "the factors over whose levels the paper reused its random numbers",
		},
	}, filekeys.Params()...)
}

func levelType() sim.Type        { return sim.Number().Above(0).Below(1) }
func replicationsType() sim.Type { return sim.Integer(1, 1_000_000_000_000) }
func digitsType() sim.Type       { return sim.Integer(0, 17) }

// Values is a file of values to compare with.
type Values struct {
	File, Source string
	Claims       []Claim

	study    *spec.Study
	sameData []bool   // for each factor
	ignored  []string // the headers of the columns that are not read
	wide     bool     // whether headers say what the values are about
	notes    []string // on how the file was read
	blanks   int      // the cells that hold a dash in place of a value
}

// Claim is a published value. Its numbers are in the units of summary.csv.
type Claim struct {
	Value float64

	line                    int
	levels                  []int // of each factor, or -1 if it is not given
	method, target, measure string
	level                   float64 // NaN if not given
	bound                   int     // +1 if Value is only a lower bound, and -1 if an upper one
	decimals                int     // to which Value was rounded
	unit                    unit
	exact                   bool
	replications            int64
	mcse                    float64 // NaN if not given
	bracketed               bool    // whether mcse stood in brackets, and so may be something else
	misprint                string
}

// New reads the study's [published] and checks that each value is about one of the planned rows.
func New(study *spec.Study, planned *frame.Frame) (*Values, error) {
	section := study.Published
	args, err := section.Resolve(sim.TableOf(Params()...))
	if err != nil {
		return nil, err
	}
	path, contents := args.Get("file").File()
	v := &Values{study: study, File: filepath.Base(path), Source: args.Get("source").Text()}
	if v.sameData, err = chosenFactors(study, frame.Texts(args.Get("same_data"))); err != nil {
		return nil, section.Locate(sim.At("same_data", err))
	}
	if err := checkScales(planned, args.Get("scale")); err != nil {
		return nil, section.Locate(sim.At("scale", err))
	}
	if err := v.read(planned, contents, args); err != nil {
		return nil, section.Locate(sim.At("file", err))
	}
	_, err = v.Match(planned)
	return v, err
}

// chosenFactors reports for each of the study's factors whether it is among the names.
func chosenFactors(study *spec.Study, names []string) ([]bool, error) {
	var known []string
	for _, factor := range study.Factors {
		known = append(known, factor.Name)
	}
	chosen := make([]bool, len(known))
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("unknown factor %q%s", name, english.Hint(name, known))
		}
		chosen[i] = true
	}
	return chosen, nil
}

func checkScales(planned *frame.Frame, scales sim.Value) error {
	for _, measure := range scales.Keys() {
		if err := planned.CheckMeasure(measure); err != nil {
			return err
		}
		if scale := scales.Get(measure); math.Pow10(powerOf(scale.Float())) != scale.Float() {
			return fmt.Errorf("expected a power of ten, such as 100, for %s; got %s", measure, scale)
		}
	}
	return nil
}
