// Package spec reads a study from TOML and checks all of it.
//
// [Load] returns a [Study] only if every scenario can be prepared. It runs no
// outside program. A Study is safe for concurrent use and must not be changed.
package spec

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"simstudy/internal/files/textfile"
	"simstudy/sim"
	"simstudy/sim/random"
)

// The limits of a spec.
const (
	maxBytes        = 4 << 20
	maxFileBytes    = 1 << 30
	maxDepth        = 64
	maxScenarios    = 1_000_000
	maxCombinations = 20_000_000
	maxWork         = 6_000_000
	maxReplications = 1_000_000_000_000
)

// Study is a checked spec.
type Study struct {
	Name  string // safe as the name of a folder
	Title string
	Aims  string
	Path  string // as given to Load
	Text  string // of the spec

	Seed   int64
	Engine random.Engine
	// Replications is the number for each scenario, or with TargetMCSE the most.
	Replications int64
	Alpha        []float64
	Confidence   float64
	// NormalMCSE asks for Monte Carlo errors that take the estimates to be normal.
	NormalMCSE bool
	// TargetMCSE, if not nil, gives the Monte Carlo standard error at which each
	// listed measure is precise enough, from MinReplications on.
	TargetMCSE      map[string]float64
	MinReplications int64

	// OmitAll says that a replicate counts only if every method succeeded on it.
	OmitAll bool
	// Predefined lists the measures, such as variance, that are computed because something names them.
	Predefined []string

	Factors []Factor
	Methods []Method
	// Reference is the index of the method that the others are paired with, or -1.
	Reference int
	// Null gives each scenario's matching null scenario; it is nil if the spec names none.
	Null []int

	Tables, Plots []*Section
	Published     *Section // nil if there is none

	registry *sim.Registry
	files    *files
	keep     sim.Value // keep_replicates, if given
	grid     grid
	define   map[string]*definition
	names    []string // of definitions and factors
	root     *node
	data     *node
	measures *node
	outlines []*Outline
	keys     []Key // of each scenario's data
	key      Key
	wording  *wording
	varied   string // how it differs from its text, if Vary has made it
	prepared []*Scenario
	bytes    int64
	doubts   firstDoubts
	ofDesign map[string]bool // the names that [data] uses
	readings *sync.Map       // of the doubts about how expressions are read
	idle     []doubt         // about factors that change nothing
}

type definition struct {
	node *node
	used atomic.Bool
}

// Method is an entry of [methods].
type Method struct {
	Name  string
	Label Label
	Use   *sim.Method
	node  *node
}

// Label is how a name is displayed.
type Label struct {
	Text  string // the name itself unless the spec says otherwise
	LaTeX string // if not empty, LaTeX source to use as it is
}

// Options adjust how a spec is read.
type Options struct {
	// Seed and Replications, if set, replace those of the spec.
	Seed         *int64
	Replications int64
	// ReadFile, if set, replaces the file system, for the spec and the files it names.
	ReadFile func(path string) ([]byte, error)
	// CheckSections, if set, may refuse the tables, plots or published values before
	// the scenarios are checked, which takes seconds if there are a million. The
	// study that it is given has no outlines or keys yet.
	CheckSections func(*Study) error
}

// Load reads and checks the spec at path. Its errors are of type [*Error].
func Load(path string, registry *sim.Registry, options Options) (*Study, error) {
	s := &Study{Path: path, registry: registry, files: &files{dir: filepath.Dir(path), reader: options.ReadFile}}
	s.readings = new(sync.Map)
	if absolute, err := filepath.Abs(s.files.dir); err == nil && options.ReadFile == nil {
		s.files.dir = absolute
	}
	if err := s.load(options); err != nil {
		return nil, s.placed(err, -1)
	}
	return s, nil
}

func (s *Study) load(options Options) error {
	contents, err := s.files.contents(s.Path, maxBytes)
	if err != nil {
		return err
	}
	if s.Text, err = textfile.Decode(contents); err != nil {
		return err
	}
	root, fault := decode(s.Text)
	if fault != nil {
		return fault
	}
	if err := checkSections(root); err != nil {
		return err
	}
	for _, step := range []func() error{
		func() error { return s.readDefine(root.get("define")) },
		func() error { return s.readGrid(root.get("grid")) },
		func() error { return checkStraySettings(root) },
		func() error { return s.readMeasures(root.get("measures")) },
		func() error { return s.readSettings(root, options) },
		func() error { return s.readMethods(root.get("methods")) },
		func() error { return s.readLabels(root.get("labels")) },
		func() error { return s.readSections(root) },
		func() error {
			if options.CheckSections == nil {
				return nil
			}
			return options.CheckSections(s)
		},
		s.probe,
		s.check,
		s.requestNamed,
		func() error { return s.checkUnused(root.get("define")) },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// Written returns a top-level key as the spec gives it, with its expressions
// as text, or the unset value.
func (s *Study) Written(key string) sim.Value {
	if n := s.root.get(key); n != nil {
		return n.value()
	}
	return sim.Value{}
}

// Generator returns the generator that [data] names.
func (s *Study) Generator() *sim.Generator {
	generator, _ := s.registry.Generator(s.data.get("generator").text)
	return generator
}

// placed completes an error with the file and, unless it is negative, the scenario.
func (s *Study) placed(err error, scenario int) error {
	if err == nil {
		return nil
	}
	fault, ok := errors.AsType[*Error](err)
	if !ok {
		fault = &Error{Err: err}
	}
	fault.File = s.Path
	if scenario >= 0 && !fault.static {
		fault.Scenario = s.Describe(scenario)
	}
	return fault
}

var sections = []string{"grid", "define", "data", "methods", "measures", "labels", "compare", "tables", "plots", "published"}

func checkSections(root *node) error {
	if err := checkKeys(root, root, "key", paramNames(Settings(), sections...)); err != nil {
		return err
	}
	for _, name := range sections {
		if n := root.get(name); n != nil && n.form != sim.TableForm {
			return n.failf("expected a table, written [%s], got %s", name, n.describe())
		}
	}
	for _, name := range []string{"data", "methods"} {
		if root.get(name) == nil {
			return fmt.Errorf("the spec has no [%s]; `simstudy new` writes one to start from", name)
		}
	}
	return nil
}

func (s *Study) readSections(root *node) (err error) {
	s.root, s.data = root, root.get("data")
	if s.Tables, err = s.subsections(root.get("tables")); err != nil {
		return err
	}
	if s.Plots, err = s.subsections(root.get("plots")); err != nil {
		return err
	}
	if n := root.get("published"); n != nil {
		s.Published = &Section{"published", s, n}
	}
	return s.readCompare(root.get("compare"))
}

func (s *Study) subsections(table *node) (found []*Section, err error) {
	if table == nil {
		return nil, nil
	}
	for i, n := range table.items {
		if n.form != sim.TableForm {
			return nil, n.failf("expected a table; put its keys under a name of your choice, as in [%s.power]", table.path)
		}
		found = append(found, &Section{table.keys[i], s, n})
	}
	return found, nil
}

func checkName(name string) error {
	if strings.Trim(name, ". ") == "" || len(name) > 200 ||
		strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || strings.ContainsRune(`/\<>:"|?*`, r) }) {
		return fmt.Errorf(`%q cannot name the study's folder; set name to one without / \ < > : " | ? *`, name)
	}
	return nil
}
