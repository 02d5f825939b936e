package returned

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// slot is the part that a name plays in a result.
type slot uint8

const (
	statistic slot = iota
	pValue
	estimate
	standardError
	lower
	upper
	level      // of the interval
	pair       // both ends of the interval
	covariance // of the estimates
	targets    // their names
	slots

	remark  = slots     // text that describes the method
	further = slots + 1 // any other name
)

var slotNames = [slots]string{
	"statistic", "p", "estimate", "se", "lower", "upper", "level", "conf.int", "vcov", "target",
}

const knownNames = "statistic, p, estimate, se, lower and upper"

// rank settles which of two names fills a slot. The other is a further number.
type rank uint8

const (
	own     rank = iota // as simstudy and broom write it
	synonym             // as people and other packages write it
	inTable             // a heading that is clear only in a table of coefficients or tests
	joined              // a name and a suffix, as R makes of c(estimate = c(x = 1))
)

// meaning is what a name stands for.
type meaning struct {
	slot slot
	rank rank
	// heading marks a name that shows the value to be a model's own table.
	heading bool
	suffix  string // of a joined name
	// resembles is the slot that a further number may have been meant for, or further.
	resembles slot
	// share is the probability in a name such as "2.5 %", or 0.
	share float64
}

// isField reports whether the name is that of a number of an outcome.
func (m meaning) isField() bool { return (m.slot < level || m.slot == pair) && m.rank != inTable }

// ownNames are matched exactly.
var ownNames = byName(map[slot]string{
	statistic: "statistic", pValue: "p p.value p_value pvalue", estimate: "estimate",
	standardError: "se std.error stderr", lower: "lower conf.low", upper: "upper conf.high",
	level: "level", targets: "target",
})

// The other names are matched by their letters and digits alone, in lower case.
var (
	synonyms = byName(map[slot]string{
		statistic:     "statistic stat teststatistic tvalue zvalue fvalue tstat zstat fstat tstatistic tratio zratio tvalues",
		pValue:        "p pvalue pval pvalues pvals prt prz prf prchi prchisq",
		estimate:      "estimate estimates est coef coefs coefficient coefficients params",
		standardError: "se stderr stderror standarderror bse robustse",
		lower:         "lower low conflow cilow cilower lowerci lowercl lowerbound lwr lcl cilb confint1",
		upper:         "upper high confhigh cihigh ciupper upperci uppercl upperbound upr ucl ciub confint2",
		level:         "conflevel confidence confidencelevel",
		pair:          "confint ci interval confidenceinterval",
		covariance:    "vcov covparams",
		targets:       "term",
		remark:        "method alternative dataname",
	})
	tableNames = byName(map[slot]string{statistic: "t z f chisq lrt", estimate: "value", standardError: "secoef"})
	headings   = byName(map[slot]string{standardError: "stderror stderr secoef", pValue: "prt prz prf prchi prchisq"})
	lookalikes = byName(map[slot]string{pValue: "padj prob sig", standardError: "sd std sem", lower: "lo lb", upper: "hi ub"})

	// tailHeading is how statsmodels heads p-values. Its letters alone could mean anything.
	tailHeading = regexp.MustCompile(`^P>\|[tz]\|$`)
	// endHeading is how R and statsmodels head the ends of intervals.
	endHeading = regexp.MustCompile(`^(?:([\d.]+) ?%|\[(0\.\d+)|(0\.\d+)\])$`)
)

func byName(lists map[slot]string) map[string]slot {
	index := map[string]slot{}
	for s, list := range lists {
		for name := range strings.FieldsSeq(list) {
			index[name] = s
		}
	}
	return index
}

func plain(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// meaningOf looks a name up. Joined names are understood only if joins is set.
func meaningOf(name string, joins bool) meaning {
	letters := plain(name)
	_, heading := headings[letters]
	m := meaning{heading: heading && name != "stderr", resembles: further}
	var found bool
	if m.slot, found = ownNames[name]; found {
		return m
	}
	if tailHeading.MatchString(name) {
		return meaning{slot: pValue, rank: synonym, heading: true}
	}
	if m.slot, found = synonyms[letters]; found {
		m.rank = synonym
		return m
	}
	if m.slot, found = tableNames[letters]; found {
		m.rank = inTable
		return m
	}
	for end := strings.LastIndexByte(name, '.'); joins && end > 0; end = strings.LastIndexByte(name[:end], '.') {
		s, found := ownNames[name[:end]]
		if !found {
			s, found = synonyms[plain(name[:end])]
		}
		if found && (s < level || s == pair) && letters != "phat" {
			return meaning{slot: s, rank: joined, suffix: name[end+1:], resembles: further}
		}
	}
	return meaning{slot: further, resembles: resemblance(name), share: shareIn(name)}
}

// resemblance returns the slot that one of the words of a name stands for, or further.
func resemblance(name string) slot {
	like := further
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) }) {
		s, found := synonyms[word]
		if !found {
			s, found = lookalikes[word]
		}
		switch {
		case found && s == pair:
			like = lower // unless a later word says which end it is
		case found && s > statistic && s < level:
			return s
		}
	}
	return like
}

func shareIn(name string) float64 {
	match := endHeading.FindStringSubmatch(name)
	if match == nil {
		return 0
	}
	share, _ := strconv.ParseFloat(match[1]+match[2]+match[3], 64) // 0 if it is no number
	if match[1] != "" {
		return share / 100
	}
	return share
}

// IsField reports whether a name is one of simstudy's own for a number of an outcome.
func IsField(name string) bool {
	s, found := ownNames[name]
	return found && s <= level
}
