package datafile

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// ErrNotNumber is matched by the error of [Reader.Number] for a cell that holds text.
var ErrNotNumber = errors.New("is not a number")

// Number returns a cell of the current row as a number: NaN if it is missing,
// 1 for TRUE and 0 for FALSE. It may be infinite if written so.
func (r *Reader) Number(column int) (float64, error) {
	if x, ok := r.rows.Number(column); ok {
		return x, nil
	}
	return r.NumberIn(column, r.Text(column))
}

// NumberIn reads text, such as a part of a cell, as a number of a column.
func (r *Reader) NumberIn(column int, text string) (float64, error) {
	if x, ok := r.value(column, text); ok {
		return x, nil
	}
	point, comma := readings(text)
	if math.IsNaN(point) {
		return 0, r.Errorf("column %q: %.40q %w", r.names[column], text, ErrNotNumber)
	}
	return 0, r.Errorf(`column %q: %q could mean %v or %v; `+
		`say which with the line "# decimal = ." or "# decimal = ," above the header`, r.names[column], text, point, comma)
}

// IsText reports whether a cell of the current row is neither a number nor missing.
func (r *Reader) IsText(column int) bool {
	if _, ok := r.rows.Number(column); ok {
		return false
	}
	return !r.Missing(column) && !IsNumber(r.Text(column))
}

// value returns the number in a text, unless it has none or could be two.
func (t *table) value(column int, text string) (x float64, ok bool) {
	point, comma := readings(text)
	switch {
	case math.IsNaN(point) && math.IsNaN(comma):
		return point, IsMissing(text)
	case math.IsNaN(comma), point == comma, t.stored && math.Abs(point) < math.Abs(comma):
		return point, true
	case math.IsNaN(point):
		return comma, true
	}
	if t.marks[column] == 0 {
		t.marks[column] = t.decimalMark(column)
	}
	if t.marks[column] == ',' {
		return comma, true
	}
	return point, t.marks[column] == '.'
}

// marks records which decimal marks have been seen in numbers that have one reading.
type marks struct{ point, comma bool }

func (m *marks) see(point, comma float64) {
	m.point = m.point || math.IsNaN(comma) && !math.IsNaN(point)
	m.comma = m.comma || math.IsNaN(point) && !math.IsNaN(comma)
}

// decimalMark returns the decimal mark of a column with numbers such as 1,234,
// or '?'. It goes by a declaration, else by the column's other numbers, else
// by the other columns, else by the custom of files with that separator.
func (t *table) decimalMark(column int) byte {
	if declared := strings.Trim(t.settings["decimal"], `"'`); declared != "" {
		return declared[0]
	}
	again, err := t.newRows()
	if err != nil {
		return '?'
	}
	var own, all, written marks
	whole := false
	for rows := 0; again.Next() == nil && (rows < sampleLines || own == marks{}); rows++ {
		for j := range t.names {
			if j != column && (all.point && all.comma || t.stored) {
				continue
			}
			cell := again.Text(j)
			point, comma := readings(cell)
			all.see(point, comma)
			if j == column {
				own.see(point, comma)
				whole = whole || point == comma
				written.point = written.point || point < comma && point > 0 || point > comma && point < 0
				written.comma = written.comma || comma < point && comma > 0 || comma > point && comma < 0
			}
		}
	}
	if own == (marks{}) {
		own = all
	}
	if own == (marks{}) {
		switch separator := t.separator; {
		case separator == ',':
			own.point = !written.comma
		case whole: // 987 beside 1.234 is just how thousands look
		case separator == ';':
			own.comma = !written.point
		default:
			own.point = !written.comma
		}
	}
	switch own {
	case marks{point: true}:
		return '.'
	case marks{comma: true}:
		return ','
	}
	return '?'
}

var (
	respell = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
	// withPoint matches a number with a decimal point and thousands that may be
	// grouped, in threes or in the Indian manner.
	withPoint = regexp.MustCompile(`^[-+]?(?:(?:\d*|[1-9]\d{0,2}(?:(?:,\d{3})+|(?: \d{3})+|(?:'\d{3})+)|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?)(?:[eE][-+]?\d+)?$`)
	ungroup   = strings.NewReplacer(",", "", " ", "", "'", "")
	swapMarks = strings.NewReplacer(",", ".", ".", ",")
)

// readings returns what a cell means if the decimal mark is a point, and if it
// is a comma. A reading that is impossible is NaN.
func readings(cell string) (point, comma float64) {
	if x, ok := quickReading(cell, true); ok {
		if strings.IndexByte(cell, '.') < 0 {
			return x, x
		}
		return x, math.NaN()
	}
	return anyReadings(cell)
}

// quickReading reads digits with at most a minus sign and a point, as most cells are, unless
// the point may group thousands. If it need not be exact, the last bits may be wrong.
func quickReading(cell string, exact bool) (x float64, ok bool) {
	// A float64 holds 15 digits, so that one division rounds correctly, and a uint64 holds 19.
	const exactDigits, mostDigits = 15, 19
	digits, negative := strings.CutPrefix(cell, "-")
	whole, point := uint64(0), -1
	for i := range len(digits) {
		if digit := digits[i] - '0'; digit <= 9 {
			whole = 10*whole + uint64(digit)
		} else if digits[i] != '.' || point >= 0 {
			return 0, false
		} else {
			point = i
		}
	}
	count, decimals := len(digits), 0
	if point >= 0 {
		count, decimals = count-1, count-1-point
	}
	switch {
	case count == 0, decimals == 3 && digits[0] != '0':
		return 0, false
	case count > mostDigits, exact && count > exactDigits:
		x, err := strconv.ParseFloat(cell, 64)
		return x, err == nil
	}
	if x = float64(whole) / math.Pow10(decimals); negative {
		x = -x
	}
	return x, true
}

// anyReadings is readings for a cell of any form.
func anyReadings(cell string) (point, comma float64) {
	none := math.NaN()
	if cell == "" {
		return none, none
	}
	if cell[0] >= 'A' && cell[0] <= 'z' { // a label, unless it is a word for a number
		if strings.IndexByte("tTfFwWvViI", cell[0]) >= 0 {
			if x, ok := words[strings.ToLower(cell)]; ok {
				return x, x
			}
		}
		return none, none
	}
	mark, plain := -1, true
	for i := range len(cell) {
		switch c := cell[i]; {
		case c >= '0' && c <= '9', c == '-', c == '+', c == 'e', c == 'E':
		case (c == '.' || c == ',') && mark < 0:
			mark = i
		default:
			plain = false
		}
	}
	switch {
	case plain && mark < 0:
		x := parse(cell)
		return x, x
	case plain:
		pointed := cell
		if cell[mark] == ',' {
			pointed = cell[:mark] + "." + cell[mark+1:]
		}
		decimal, grouped := parse(pointed), none
		if digits := strings.TrimLeft(cell[:mark], "+-"); len(cell)-mark == 4 && len(digits) >= 1 && len(digits) <= 3 &&
			digits[0] != '0' && !strings.ContainsAny(cell, "eE") {
			grouped = math.Round(1000 * decimal)
		}
		if cell[mark] == ',' {
			return grouped, decimal
		}
		return decimal, grouped
	}
	cell = respell.Replace(cell)
	if x, ok := words[strings.ToLower(cell)]; ok {
		return x, x
	}
	return parseGrouped(cell), parseGrouped(swapMarks.Replace(cell))
}

var words = map[string]float64{
	"true": 1, "wahr": 1, "vrai": 1, "verdadero": 1,
	"false": 0, "falsch": 0, "faux": 0, "falso": 0,
	"inf": math.Inf(1), "+inf": math.Inf(1), "infinity": math.Inf(1),
	"-inf": math.Inf(-1), "-infinity": math.Inf(-1),
}

func parseGrouped(cell string) float64 {
	if strings.TrimLeft(cell, "0123456789+-eE., '") != "" || !withPoint.MatchString(cell) { // the first test is only quicker
		return math.NaN()
	}
	return parse(ungroup.Replace(cell))
}

func parse(s string) float64 {
	x, err := strconv.ParseFloat(s, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// IsNumber reports whether a cell can be read as a number.
func IsNumber(cell string) bool {
	point, comma := readings(cell)
	return !math.IsNaN(point) || !math.IsNaN(comma)
}

// IsMissing reports whether a cell is empty or holds what some program writes
// for a missing value: NA, NaN, N/A, NULL, a dot, the codes .a to .z of Stata
// and SAS, SPSS's #NULL!, or a spreadsheet's error such as #DIV/0!.
func IsMissing(cell string) bool {
	switch cell {
	case "", ".", "._", "NA", "na", "N/A", "n/a", "<NA>", "NaN", "nan", "-nan", "NaT", "NULL", "null", `\N`,
		"#N/A", "#NULL!", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#SPILL!", "#CALC!",
		"#NV", "#WERT!", "#ZAHL!", "#BEZUG!", "#VALEUR!", "#NOMBRE!", "#N/D", "#¡DIV/0!", "#¡VALOR!", "#¡NULO!", "#NUL!":
		return true
	}
	return len(cell) == 2 && cell[0] == '.' && cell[1]|0x20 >= 'a' && cell[1]|0x20 <= 'z'
}
