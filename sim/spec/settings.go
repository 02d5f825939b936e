package spec

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"simstudy/sim"
	"simstudy/sim/random"
)

// measureNames are the measures that a spec may give a theory or a target MCSE for.
var measureNames = []string{
	"rejection", "adjusted_power", "mean", "bias", "relative_bias", "empirical_se", "model_se", "se_error",
	"mse", "rmse", "coverage", "bias_eliminated_coverage", "width",
	"relative_precision", "rejection_difference", "coverage_difference", "mse_difference",
}

// Settings declares the keys at the top of a spec.
func Settings() []sim.Param {
	probability, count, positive := sim.Number().Above(0).Below(1), sim.Integer(1, maxReplications), sim.Number().Above(0)
	return []sim.Param{
		{Name: "name", Type: sim.Text(), Optional: true, Help: "names the output folders; the file's stem by default"},
		{Name: "title", Type: sim.Text(), Optional: true, Help: "heads the tables and the report"},
		{Name: "aims", Type: sim.Text(), Optional: true, Help: "what the study is for, shown in the report"},
		{Name: "seed", Type: sim.Number(), Default: sim.NumberValue(1), Help: "a whole number that keys every stream"},
		{Name: "replications", Type: count, Default: sim.NumberValue(1000), Help: "data sets for each scenario"},
		{Name: "alpha", Type: sim.ListOf(probability), Default: sim.NumberValue(0.05), Help: "levels of the tests"},
		{Name: "confidence", Type: probability, Default: sim.NumberValue(0.95), Help: "level of the intervals"},
		{Name: "rng", Type: sim.Text(string(random.Xoshiro), "xoshiro", string(random.PCG)), Default: sim.TextValue(string(random.Xoshiro)), Help: "engine of the streams"},
		{
			Name: "mcse", Type: sim.Text("moments", "normal"), Default: sim.TextValue("moments"),
			Help: "what the Monte Carlo errors of empirical_se, se_error and relative_precision rest on: fourth moments, or normal theory",
		},
		{
			Name: "on_failure", Type: sim.Text("omit", "omit-all"), Default: sim.TextValue("omit"),
			Help: "whether a replicate on which a method fails is left out for that method, or for all",
		},
		{Name: "keep_replicates", Type: sim.Bool(), Optional: true, Help: "store every outcome; by default only those of outside methods"},
		{Name: "target_mcse", Type: sim.Either(positive, sim.MapOf(positive)), Optional: true, Help: "stop a scenario once rejection, coverage and mean, or the measures named, are this precise"},
		{Name: "min_replications", Type: count, Optional: true, Help: "first checkpoint of target_mcse; 1000 by default"},
		{Name: "max_replications", Type: count, Optional: true, Help: "last checkpoint of target_mcse; by default replications if given, else 1000000"},
	}
}

func (s *Study) readSettings(root *node, options Options) error {
	r, err := resolver{scope: s.scope(-1)}.fields(root, root, Settings(), tag{}, sections...)
	if err != nil {
		return err
	}
	v := r.value
	s.Title, s.Aims, s.keep = v.Get("title").Text(), v.Get("aims").Text(), v.Get("keep_replicates")
	s.Alpha, s.Confidence = v.Get("alpha").Floats(), v.Get("confidence").Float()
	s.NormalMCSE, s.OmitAll = v.Get("mcse").Text() == "normal", v.Get("on_failure").Text() == "omit-all"
	if len(slices.Compact(slices.Sorted(slices.Values(s.Alpha)))) < len(s.Alpha) {
		return root.get("alpha").failf("a level is listed twice")
	}
	if s.Engine = random.Xoshiro; v.Get("rng").Text() == string(random.PCG) {
		s.Engine = random.PCG
	}
	if s.Name = v.Get("name").Text(); !v.Has("name") {
		s.Name = strings.TrimSuffix(filepath.Base(s.Path), filepath.Ext(s.Path))
	}
	if err := checkName(s.Name); err != nil {
		return root.get("name").fail(err)
	}
	switch seed, n := v.Get("seed").Float(), root.get("seed"); {
	case options.Seed != nil:
		s.Seed = *options.Seed
	case n != nil && n.integer != 0:
		s.Seed = n.integer
	case seed == math.Trunc(seed) && math.Abs(seed) <= 1<<53:
		s.Seed = int64(seed)
	default:
		return n.failf("expected a whole number, got %v", seed)
	}
	s.Replications = int64(v.Get("replications").Float())
	if err := s.readTarget(root, v); err != nil {
		return err
	}
	if options.Replications < 0 || options.Replications > maxReplications {
		return fmt.Errorf("%d replications are outside the limits of 1 and 10^12", options.Replications)
	}
	if options.Replications > 0 {
		s.Replications = options.Replications
	}
	s.MinReplications = min(s.MinReplications, s.Replications)
	return nil
}

func (s *Study) readTarget(root *node, v sim.Value) error {
	target := v.Get("target_mcse")
	if target.Form() == sim.Unset {
		for _, key := range []string{"min_replications", "max_replications"} {
			if v.Has(key) {
				return root.get(key).failf("it has no meaning without target_mcse")
			}
		}
		return nil
	}
	s.TargetMCSE = map[string]float64{}
	if target.Form() == sim.NumberForm {
		s.TargetMCSE = map[string]float64{"rejection": target.Float(), "coverage": target.Float(), "mean": target.Float()}
	}
	// Adjusted power rests on two scenarios, which stop separately.
	own := slices.DeleteFunc(s.allMeasures(), func(name string) bool { return name == "adjusted_power" })
	if err := checkKeys(root.get("target_mcse"), root.get("target_mcse"), "measure", own); err != nil {
		return err
	}
	for i, measure := range target.Keys() {
		s.TargetMCSE[measure] = target.List()[i].Float()
	}
	if v.Has("max_replications") {
		s.Replications = int64(v.Get("max_replications").Float())
	} else if root.get("replications") == nil {
		s.Replications = 1_000_000
	}
	s.MinReplications = 1000
	if v.Has("min_replications") {
		if s.MinReplications = int64(v.Get("min_replications").Float()); s.MinReplications > s.Replications {
			return root.get("min_replications").failf("it is above the maximum of %d", s.Replications)
		}
	}
	return nil
}

// checkStraySettings refuses a setting that has strayed under [grid] or [define],
// where it would be a name that nothing uses.
func checkStraySettings(root *node) error {
	for _, p := range Settings() {
		if p.Name == "mcse" || p.Name == "on_failure" { // specs were free to define these before they were settings
			continue
		}
		freeText := p.Type.Form == sim.TextForm && p.Type.Choices == nil
		for _, section := range []string{"grid", "define"} {
			if n := root.get(section).get(p.Name); n != nil && !freeText && !mentions(root, p.Name) {
				return n.failf("no expression uses this name; to set the study's %s, move it to the top of the file, above every [section]", p.Name)
			}
		}
	}
	return nil
}

// mentions reports whether any string within n is an expression that uses the name.
func mentions(n *node, name string) bool {
	if n.unread() {
		e, _ := n.parse()
		return slices.Contains(e.names, name)
	}
	return slices.ContainsFunc(n.items, func(item *node) bool { return mentions(item, name) })
}
