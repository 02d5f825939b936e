package datafile

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// sampleLines is how many lines, besides comments and blank ones, decide the layout.
const sampleLines = 200

// layout is what must be known of a file to read its rows.
type layout struct {
	separator byte
	settings  map[string]string // from lines "# name = value"
	names     []string
	padded    int        // cells in the header, with the empty ones at its end
	lastLine  int        // of the header
	above     [][]string // the rows above the header
}

// row is one of the first rows of a file.
type row struct {
	cells    []string
	quoted   bool
	lastLine int
	// comment is the comment just above, split as a row: NumPy writes its header so.
	comment *row
}

var (
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:] \t])"?[,;\t]*$`)
	settingLine   = regexp.MustCompile(`^#\s*(\w+)\s*=\s*(.+?)[,;\s]*$`)
)

// findLayout tries each separator on the first lines, and takes the one that
// gives the most rows of the header's width and the most numbers.
func findLayout(name string, source io.ReaderAt, separators []byte) (layout, error) {
	lines, err := firstLines(name, source)
	if err != nil {
		return layout{}, err
	}
	settings := map[string]string{}
	for i, line := range lines {
		if m := separatorLine.FindStringSubmatch(line); m != nil && i == 0 {
			separators, lines[i] = []byte(m[1]), ""
		} else if m := settingLine.FindStringSubmatch(line); m != nil {
			settings[strings.ToLower(m[1])], lines[i] = m[2], ""
		} else if strings.HasPrefix(line, "#") && strings.Count(line, `"`)%2 == 1 {
			lines[i] = strings.ReplaceAll(line, `"`, "")
		}
	}
	text := strings.Join(lines, "\n")
	var best layout
	most := 0
	for _, separator := range append(separators, noSeparator) {
		rows := splitRows(text, separator)
		l, score := tryLayout(rows)
		// Spaces also stand in names and labels, so they must set numbers apart,
		// and do so clearly better than anything else.
		if separator == ' ' && (score < 2*most || !slices.ContainsFunc(rows, row.isData)) {
			continue
		}
		if score > most && (l.padded > 1 || separator == noSeparator) {
			best, most = l, score
			best.separator, best.settings = separator, settings
		}
	}
	switch {
	case strings.Trim(text, " \t\n,;") == "":
		return layout{}, fmt.Errorf("%s: the file is empty", name)
	case most == 0 || !strings.ContainsFunc(strings.Join(best.names, ""), unicode.IsLetter):
		return layout{}, fmt.Errorf("%s: found no header; add a first line that names the columns", name)
	}
	return best, nil
}

func firstLines(name string, source io.ReaderAt) ([]string, error) {
	text, err := decode(name, source)
	if err != nil {
		return nil, err
	}
	s := newScanner(name, text, noSeparator)
	var lines []string
	for taken, size := 0, 0; taken < sampleLines && size < maxRow/4 && s.nextLine(); {
		line := s.lines.Text()
		lines, size = append(lines, line), size+len(line)+16
		if strings.Trim(line, " \t,;") != "" && line[0] != '#' {
			taken++
		}
	}
	return lines, s.err
}

// splitRows returns the rows of text that are not blank, leading comments or malformed.
func splitRows(text string, separator byte) []row {
	var rows []row
	var comment *row
	s := newScanner("", strings.NewReader(text), separator)
	for s.next() || s.err != nil && s.lines.Err() == nil {
		if s.err != nil || filled(s.cells) == 0 {
			continue
		}
		r := row{cells: slices.Clone(s.cells), quoted: s.quoted, lastLine: s.linesRead}
		if first, ok := strings.CutPrefix(r.cells[0], "#"); ok && !IsMissing(r.cells[0]) && !slices.ContainsFunc(rows, row.isData) {
			r.cells[0], comment = strings.TrimSpace(first), &r
			if separator == ' ' && first == "" {
				r.cells = r.cells[1:]
			}
			continue
		}
		r.comment, comment = comment, nil
		rows = append(rows, r)
	}
	return rows
}

func (r row) isData() bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return cell != "" && IsMissing(cell) || IsNumber(cell) })
}

// isTitleOf reports whether r looks like a title, and a row below it like names.
// Apart says that a blank or partly empty line comes just before that row.
func (r row) isTitleOf(below row, apart bool) bool {
	if filled(below.cells) != filled(r.cells) {
		return filled(below.cells) > filled(r.cells)
	}
	text := strings.Join(below.cells, " ")
	wordy := slices.ContainsFunc(r.cells, func(cell string) bool { return strings.Contains(cell, " ") })
	return (apart || wordy) && strings.ContainsFunc(text, unicode.IsLetter) && numbers(strings.Fields(text)) == 0 &&
		!slices.ContainsFunc(below.cells, measurement.MatchString)
}

// measurement matches a number with something around it, such as 5%, <0.1, $20, 12kg or a date.
var measurement = regexp.MustCompile(`^[-+−<>≤≥=~(\p{Sc} ]*[.,]?\d[-\d.,:/]* ?(?:[%‰*)\p{Sc}]*|\pL{1,3})$`)

func numbers(cells []string) int {
	n := 0
	for _, cell := range cells {
		if IsNumber(cell) {
			n++
		}
	}
	return n
}

// tryLayout finds the header among rows, and scores how well the rest fit it.
// The score is 0 if there is no header.
func tryLayout(rows []row) (l layout, score int) {
	header, body := findHeader(rows)
	if header == nil || numbers(header.cells) == filled(header.cells) {
		return layout{}, 0
	}
	l = layout{names: header.cells, padded: len(header.cells), lastLine: header.lastLine}
	for l.names[len(l.names)-1] == "" {
		l.names = l.names[:len(l.names)-1]
	}
	for _, r := range rows {
		if r.lastLine < l.lastLine {
			l.above = append(l.above, r.cells)
		}
	}
	score = len(l.names)
	for _, r := range body {
		score += numbers(r.cells)
		if len(r.cells) >= len(l.names) && filled(r.cells) <= l.padded {
			score += min(2, len(l.names))
		}
	}
	return l, score
}

// findHeader returns the row that names the columns, and the rows below it.
// Titles are told from it by leaving empty some column that the data fill.
func findHeader(rows []row) (header *row, body []row) {
	used := usedColumns(rows)
	full := func(r row) bool {
		return !slices.ContainsFunc(used, func(j int) bool { return j > 0 && (j >= len(r.cells) || r.cells[j] == "") })
	}
	h := slices.IndexFunc(rows, full)
	if h < 0 {
		return nil, nil
	}
	// A title may happen to be full, so any row of text above the first numbers
	// could be the header. It could as well be data with a mistake in it.
	data := slices.IndexFunc(rows[h:], row.isData) + h
	for i := h + 1; i < data; i++ {
		apart := rows[i].lastLine > rows[i-1].lastLine+1 || !full(rows[i-1])
		if full(rows[i]) && rows[h].isTitleOf(rows[i], apart) {
			h = i
		}
	}
	if data != h {
		return &rows[h], rows[h+1:]
	}
	// The first full row holds numbers, so the header is probably above it.
	if c := rows[h].comment; c != nil && len(c.cells) == len(rows[h].cells) && !c.isData() {
		return c, rows[h:]
	}
	for i := h - 1; i >= 0; i-- {
		above := rows[i]
		switch {
		case above.isData():
			continue
		case len(above.cells) == len(rows[h].cells)-1 && haveRowNames(rows[i+1:], len(above.cells) > 1):
			above.cells = slices.Insert(above.cells, 0, "")
			return &above, rows[i+1:]
		case filled(above.cells) > 1:
			return &above, rows[i+1:]
		}
		break
	}
	// Or below it, if it is a title with a year in it.
	if i := h + 1; i+1 < len(rows) && full(rows[i]) && !rows[i].isData() && rows[i+1].isData() {
		h = i
	}
	return &rows[h], rows[h+1:]
}

// usedColumns lists the columns that most rows fill, from the first numbers on.
func usedColumns(rows []row) []int {
	rows = rows[max(0, slices.IndexFunc(rows, row.isData)):]
	var counts, used []int
	for _, r := range rows {
		counts = append(counts, make([]int, max(0, len(r.cells)-len(counts)))...)
		for j, cell := range r.cells {
			if cell != "" {
				counts[j]++
			}
		}
	}
	for j, count := range counts {
		if 2*count > len(rows) {
			used = append(used, j)
		}
	}
	return used
}

// haveRowNames reports whether rows begin as those of R's write.table do, which
// gives its first column no cell in the header: with a quoted name or, if bare
// names are allowed, with 1, 2, 3 and so on. Anything less could be a decimal comma.
func haveRowNames(rows []row, bare bool) bool {
	for i, r := range rows {
		if !r.quoted && (!bare || len(rows) < 3 || r.cells[0] != strconv.Itoa(i+1)) {
			return false
		}
	}
	return true
}
