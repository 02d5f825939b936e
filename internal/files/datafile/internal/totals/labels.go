package totals

import (
	"strings"
	"unicode"
)

// statistic is what a row may hold of the others.
type statistic uint8

const (
	none statistic = iota
	sum
	mean
	sumOrMean // "All" is either
	median
	deviation
	scatter // a variance, a standard error or a coefficient of variation
	count
	least
	greatest
	span
	other // what cannot be checked, such as a quartile or a skewness
)

// isFaint reports whether a row of data holds the statistic too easily, or bears
// its name too often, for one such row to prove anything.
func (s statistic) isFaint() bool { return s == median || s > deviation }

func (s statistic) String() string {
	return [...]string{
		"", "the sum", "the mean", "a summary", "the median", "the standard deviation", "a summary",
		"the number", "the minimum", "the maximum", "the range", "a summary",
	}[s]
}

// label is what the text of a cell suggests.
type label struct {
	statistic statistic
	// whole says that the text is the statistic's name and nothing else. "Total
	// (n = 50)" is whole, and "Total hip replacement" is not.
	whole bool
}

var names = map[string]statistic{}

func init() {
	for s, list := range map[statistic]string{
		sum: "total,totals,subtotal,subtotals,sub total,grand total,overall total,column total,col total,sum,sums,σ,∑," +
			"summe,gesamt,insgesamt,gesamtergebnis,gesamtsumme,zwischensumme,zusammen,somme,totaux,total général," +
			"sous total,total general,total geral,totale,totale complessivo,totaal,eindtotaal,totalt,i alt,summa,suma,soma," +
			"somma,yhteensä,razem,ogółem,celkem,összesen,toplam," +
			"итого,всего,сумма,σύνολο,合计,总计,小计,合計,総計,總計,小計,計,합계",
		mean: "mean,means,average,averages,avg,grand mean,overall mean,arithmetic mean,mittelwert,mittel,durchschnitt," +
			"moyenne,promedio,média,gemiddelde,medelvärde,keskiarvo,średnia,průměr,átlag,ortalama," +
			"среднее,平均,平均值,平均値,평균",
		sumOrMean: "all,overall,combined,pooled,altogether,both,margin,tot,alle,ensemble,tous,todos,tutti,media,ø,全体",
		median:    "median,medians,med,mdn,médiane,mediana,mediaan,медиана,中位数,中央値,50%,q2",
		deviation: "sd,s d,±sd,std,stdev,stdev s,stddev,std dev,st dev,std deviation,standard deviation,stabw," +
			"standardabweichung,écart type,desviación estándar,desviación típica,desvio padrão,标准差,標準偏差",
		scatter: "se,s e,sem,s e m,±sem,±se,stderr,std err,std error,standard error,std error of mean,standard error of the mean," +
			"standardfehler,var,variance,varianz,cv,c v,cv%,cv %,%cv,% cv,rsd,rsd%,rsd %,%rsd,coefficient of variation",
		count:    "n,count,valid n,nobs,sample size,anzahl,effectif",
		least:    "min,minimum,lowest,smallest,mínimo",
		greatest: "max,maximum,highest,largest,máximo",
		span:     "range,spannweite,étendue",
		other: "iqr,q1,q3,25%,75%,1st qu,3rd qu,lower quartile,upper quartile,25th percentile,75th percentile,25% percentile," +
			"75% percentile,mode,skew,skewness,kurtosis,mad,geomean,geometric mean,harmonic mean,trimmed mean," +
			"ci,95% ci,ci95,lower ci,upper ci,lower 95% ci,upper 95% ci,%,percent",
	} {
		for name := range strings.SplitSeq(list, ",") {
			names[name] = s
		}
	}
}

// labelOf reads a cell as the name of a statistic, whatever its case and punctuation.
func labelOf(text string) label {
	const longest = 60
	if len(text) > longest {
		return label{}
	}
	text = strings.ToLower(text)
	if i := strings.IndexByte(text, '('); i > 0 {
		text = text[:i]
	}
	if !strings.ContainsFunc(text, isPunctuation) {
		return label{names[text], names[text] != none}
	}
	words := strings.FieldsFunc(text, isPunctuation)
	if s := names[strings.Join(words, " ")]; s != none || len(words) == 0 {
		return label{s, s != none}
	}
	for _, word := range []string{words[0], words[len(words)-1]} {
		// "SD control" may be a summary, but "SD-01" is a rat.
		if s := names[word]; s != none && (s <= sumOrMean || s != other && !hasDigit(text)) {
			return label{statistic: s}
		}
	}
	return label{}
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

func isPunctuation(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(".:-_*=()[]/,", r) }

// namesStatistics reports whether a column is one in which "mean" and "median" are ordinary values.
func namesStatistics(header string) bool {
	switch strings.ToLower(header) {
	case "method", "estimator", "test", "measure", "target", "estimand", "parameter", "term":
		return true
	}
	return false
}

// pattern is what labels of one series, such as a, b, c or "ball 1", "ball 2",
// have in common: the text around their numbers, or that they are one letter.
func pattern(text string) string {
	if len(text) == 1 && unicode.IsLetter(rune(text[0])) {
		return "letter"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return -1
		}
		return r
	}, text) + "#"
}
