package methods

import (
	"slices"

	"simstudy/sim"
	"simstudy/stats/hypothesis"
)

// tailRule says in which tail the statistic of a method's target is extreme.
type tailRule func(args sim.Value, target sim.Target) sim.Tail

// tailRules has a rule for each built-in test that sets its own p-value. One that
// leaves that to the target's Law rejects for large values, and needs none.
var tailRules = map[string]tailRule{
	"anova": upperTail, "kruskal-wallis": upperTail, "levene": upperTail, "bartlett": upperTail,
	"ks": upperTail, "chisq-test": upperTail, "censored-cvm": upperTail, "k-sample-cvm": upperTail,
	"pearson": upperTail, "sparse-gof": upperTail, "power-divergence": upperTail,
	"t-test": signedTail, "wilcoxon": signedTail, "var-test": signedTail, "proportion": signedTail,
	"rmst": signedTail, "milestone": signedTail,
	"lm": coefficientTail, "glm": coefficientTail, "lmer": coefficientTail, "cox": coefficientTail, "survreg": coefficientTail,
	"stute-regression": bothTails, "nelson-aalen": bothTails, "kaplan-meier": bothTails,
	"partial-transition": bothTails, "occurrence-exposure": bothTails,
	"logrank": foldedTail, "maxcombo": foldedTail, "cor-test": correlationTail,
	"shapiro-wilk": func(sim.Value, sim.Target) sim.Tail { return sim.LowerTail },
}

func upperTail(sim.Value, sim.Target) sim.Tail { return sim.UpperTail }
func bothTails(sim.Value, sim.Target) sim.Tail { return sim.BothTails }

// signedTail is for a statistic that grows with the effect.
func signedTail(args sim.Value, _ sim.Target) sim.Tail {
	switch alternativeOf(args) {
	case hypothesis.Less:
		return sim.LowerTail
	case hypothesis.Greater:
		return sim.UpperTail
	default:
		return sim.BothTails
	}
}

// foldedTail is for a statistic that loses its sign in the two-sided test.
func foldedTail(args sim.Value, _ sim.Target) sim.Tail {
	if alternativeOf(args) == hypothesis.Less {
		return sim.LowerTail
	}
	return sim.UpperTail
}

// coefficientTail tells a joint test, which estimates nothing, from that of one coefficient.
func coefficientTail(args sim.Value, target sim.Target) sim.Tail {
	if target.Yields&sim.Estimate == 0 {
		return sim.UpperTail
	}
	return signedTail(args, target)
}

// correlationTail allows for Spearman's S, which falls as the correlation rises.
func correlationTail(args sim.Value, target sim.Target) sim.Tail {
	switch tail := signedTail(args, target); {
	case args.Get("method").Text() != "spearman" || tail == sim.BothTails:
		return tail
	case tail == sim.UpperTail:
		return sim.LowerTail
	}
	return sim.UpperTail
}

// stateTails makes the methods of r that have a rule declare the tails of their statistics.
func stateTails(r *sim.Registry) {
	for _, m := range r.Methods() {
		if rule, prepare := tailRules[m.Name], m.Prepare; rule != nil {
			m.Prepare = func(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
				p, err := prepare(args, setting)
				if err != nil {
					return nil, err
				}
				p.Targets = slices.Clone(p.Targets)
				for i, target := range p.Targets {
					if target.Yields&sim.Statistic != 0 && target.Tail == sim.UnknownTail {
						p.Targets[i].Tail = rule(args, target)
					}
				}
				return p, nil
			}
		}
		r.AddMethod(m) // all are added again, which keeps their order
	}
}
