package looks

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"simstudy/sim"
	"simstudy/stats/sequential"
)

// rule says where a trial stops, given the z of each look.
type rule struct {
	design   sequential.Design
	levels   []level // by increasing alpha
	futility []float64
	family   func() *sequential.Family
}

// level holds the bounds of the test at one alpha.
type level struct {
	bounds []float64
	// A trial that crosses them rejects at least, and one that does not accepts at greatest.
	// The two are one alpha, unless the bounds are given and so serve for several.
	least, greatest float64
	suffix          string // of the names of its targets
}

var spendings = map[string]sequential.Spending{"obrien-fleming": sequential.OBrienFleming, "pocock": sequential.Pocock}

// families keeps the tables of designs, as the scenarios of a study mostly have the
// same few. Each is a few kilobytes.
var families sync.Map

func once(key string, tabulate func() *sequential.Family) func() *sequential.Family {
	return func() *sequential.Family {
		known, _ := families.LoadOrStore(key, sync.OnceValue(tabulate))
		return known.(func() *sequential.Family)()
	}
}

func (p *plan) readRule(args sim.Value, alphas []float64) error {
	var err error
	if p.design.Information, err = p.information(args); err != nil {
		return err
	}
	switch {
	case args.Has("spending") && args.Has("bounds"):
		return sim.At("bounds", errors.New("give these or spending, not both"))
	case args.Has("spending"):
		p.spend(args, alphas)
	case !args.Has("bounds"):
		return errors.New(`give spending = "obrien-fleming" or "pocock", or else bounds`)
	case args.Has("alpha"):
		return sim.At("alpha", errors.New("given bounds have a level of their own; leave this out"))
	default:
		if err := p.takeBounds(args.Get("bounds").Floats(), alphas); err != nil {
			return sim.At("bounds", err)
		}
	}
	p.futility = args.Get("futility").Floats()
	if k := slices.Index(p.futility, 0); k >= 0 && p.design.TwoSided {
		p.warn(fmt.Sprintf("look %d can never stop for futility, as the test is two-sided and its |z| is never below 0; "+
			"make it one-sided to stop for an effect the wrong way", k+1))
	}
	return sim.At("futility", p.checkFutility())
}

// leastStep is the smallest share of its information that a look may add. Closer
// looks would take long to integrate over.
const leastStep = 1e-5

func (p *plan) information(args sim.Value) ([]float64, error) {
	information, key := p.at, "looks"
	if args.Has("information") {
		information, key = args.Get("information").Floats(), "information"
	} else if p.by == byTime && len(p.at) > 1 && args.Has("spending") {
		p.warn("the bounds take the information to grow in proportion to the date, so the level is only roughly alpha; " +
			"give information, such as the mean events at each look")
	}
	if len(information) != len(p.at) {
		return nil, sim.At(key, fmt.Errorf("give one number for each of the %d looks", len(p.at)))
	}
	for k := 1; k < len(information); k++ {
		if information[k-1] > information[k]*(1-leastStep) {
			return nil, sim.At(key, fmt.Errorf("look %d must have more information than look %d, by at least 1 in 100,000", k+1, k))
		}
	}
	return information, nil
}

func (p *plan) spend(args sim.Value, alphas []float64) {
	if own := args.Get("alpha").Float(); own > 0 {
		if len(alphas) > 0 && !slices.Contains(alphas, own) {
			p.warn(fmt.Sprintf("stopping is described at alpha = %v, but the rate of rejection is at the study's alpha; "+
				"set alpha at the top of the spec", args.Get("alpha")))
		}
		alphas = []float64{own}
	} else if len(alphas) == 0 && p.design.TwoSided {
		alphas = []float64{0.05}
	} else if len(alphas) == 0 {
		alphas = []float64{0.025}
	}
	name, design := args.Get("spending").Text(), p.design
	for _, alpha := range slices.Sorted(slices.Values(alphas)) {
		l := level{bounds: design.Bounds(spendings[name], alpha), least: alpha, greatest: alpha}
		if len(alphas) > 1 {
			l.suffix = ", alpha " + sim.NumberValue(alpha).String()
		}
		p.levels = append(p.levels, l)
		p.notes = append(p.notes, fmt.Sprintf("For α = %v, %s.", sim.NumberValue(alpha), p.describe(l.bounds)))
	}
	p.family = once(fmt.Sprint(design, name), func() *sequential.Family { return design.Spend(spendings[name]) })
}

func (p *plan) takeBounds(bounds, alphas []float64) error {
	switch least := slices.Min(bounds); {
	case len(bounds) != len(p.at):
		return fmt.Errorf("give one for each of the %d looks; inf is one that never rejects", len(p.at))
	case math.IsInf(least, 1):
		return errors.New("at least one must be finite")
	case least < 0.5:
		return fmt.Errorf("these are values of z, such as 1.96, and %v looks like a p-value; "+
			"write \"-qnorm(p)\" for a one-sided p", least)
	}
	design := p.design
	l, size := level{bounds: bounds, least: 1, greatest: -1}, design.Size(bounds)
	if len(alphas) > 0 {
		l.least, l.greatest = slices.Min(alphas), slices.Max(alphas)
		if size > 1.02*l.least || size < 0.98*l.greatest {
			p.warn(fmt.Sprintf("the rate of rejection is that of crossing the given bounds, whatever alpha is; "+
				"their own level is %.3g", size))
		}
	}
	p.levels = []level{l}
	p.notes = append(p.notes, fmt.Sprintf("As given, %s, and have the level %.4g.", p.describe(bounds), size))
	p.family = once(fmt.Sprint(design, bounds), func() *sequential.Family { return design.Shift(bounds) })
	return nil
}

// describe names the looks beside the bounds, as a table may hold scenarios that differ in both.
func (p *plan) describe(bounds []float64) string {
	list := func(xs []float64) string {
		texts := make([]string, len(xs))
		for k, x := range xs {
			texts[k] = strings.Replace(strconv.FormatFloat(x, 'g', 7, 64), "+Inf", "inf", 1)
		}
		return strings.Join(texts, ", ")
	}
	z := "one-sided z"
	if p.design.TwoSided {
		z = "two-sided |z|"
	}
	return fmt.Sprintf("the bounds of the %s at %s = %s are %s", z, p.by, list(p.at), list(bounds))
}

func (r *rule) checkFutility() error {
	if interim := len(r.design.Information) - 1; r.futility != nil && len(r.futility) != interim {
		return fmt.Errorf("give one for each look but the last, %d in all; -inf is one that never stops", interim)
	}
	for k, z := range r.futility {
		switch bound := r.levels[len(r.levels)-1].bounds[k]; {
		case z > bound:
			return fmt.Errorf("%v is above the bound at which look %d rejects, %.4g", z, k+1, bound)
		case r.design.TwoSided && z < 0 && !math.IsInf(z, -1):
			return fmt.Errorf("the test is two-sided, and its |z| is never below %v; "+
				"make it one-sided to stop for an effect the wrong way", z)
		}
	}
	return nil
}

// ending is how a trial stops.
type ending uint8

const (
	undecided ending = iota // it has had all its looks
	rejected
	futile
)

// stop returns the look at which a trial stops. Its z is NaN at a look without a test.
func (r *rule) stop(z []float64, l *level) (look int, how ending) {
	for k, x := range z {
		if x >= l.bounds[k] && !math.IsInf(l.bounds[k], 1) {
			return k, rejected
		}
		if k < len(r.futility) && x < r.futility[k] {
			return k, futile
		}
	}
	return len(z) - 1, undecided
}

// p returns the least level at which a trial rejects. The family interpolates, so at
// the levels that are reported the bounds themselves have the last word.
func (r *rule) p(family *sequential.Family, z []float64) float64 {
	for k, limit := range r.futility {
		if k < len(z) && z[k] < limit {
			z = z[:k+1]
		}
	}
	p := family.P(z)
	for i := range r.levels {
		if _, how := r.stop(z, &r.levels[i]); how == rejected {
			p = min(p, r.levels[i].least)
		} else {
			p = max(p, math.Nextafter(r.levels[i].greatest, 1))
		}
	}
	return p
}
