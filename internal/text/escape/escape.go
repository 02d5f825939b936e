// Package escape keeps users' text as text: in a terminal, in Markdown, in
// LaTeX, in a spreadsheet and in a file's name.
package escape

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Line returns s as one line with no character that steers a terminal or
// reorders the text around it.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case ' ' <= r && r <= '~':
		case unicode.IsControl(r), r == '\u2028', r == '\u2029':
			return ' '
		case unicode.Is(unicode.Bidi_Control, r):
			return -1
		}
		return r
	}, s)
}

// IsNumber reports whether s is a decimal number, or infinite.
func IsNumber(s string) bool {
	// ParseFloat alone would accept NaN, hexadecimal and more.
	if strings.TrimLeft(s, "0123456789.eE+-") != "" && strings.TrimLeft(s, "+-") != "Inf" {
		return false
	}
	_, err := strconv.ParseFloat(s, 64)
	return err == nil
}

// Spreadsheet puts an apostrophe before text that a spreadsheet would run as a
// formula. Numbers, negative ones too, are left alone. The result still needs
// the quoting of CSV.
func Spreadsheet(s string) string {
	trimmed := strings.TrimLeft(s, " \t\r\n")
	if trimmed != "" && strings.IndexByte("=+-@", trimmed[0]) >= 0 && !IsNumber(trimmed) {
		return "'" + s
	}
	return s
}

// CSV returns s as one field of a CSV file that is safe in a spreadsheet.
func CSV(s string) string {
	s = Spreadsheet(s)
	// Where the list separator is a semicolon or a tab, what follows one would
	// start a cell of its own.
	if strings.ContainsAny(s, ",;\t\"\r\n") || strings.TrimSpace(s) != s {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

var markdown = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", `*`, `\*`, `_`, `\_`, `[`, `\[`, `]`, `\]`, `|`, `\|`, `~`, `\~`, `$`, `\$`, `#`, `\#`,
	`<`, "&lt;", `>`, "&gt;", `&`, "&amp;",
)

var listMarker = regexp.MustCompile(`^ *(\d*)([-+.)])( |$|-)`)

// Markdown returns s as text within a line of GitHub's Markdown.
func Markdown(s string) string { return markdown.Replace(Line(s)) }

// MarkdownParagraph is like [Markdown], for text that starts a line.
func MarkdownParagraph(s string) string {
	return listMarker.ReplaceAllString(Markdown(strings.TrimSpace(s)), `$1\$2$3`)
}

var device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// FileName returns a name for a file that is valid on every system and stays
// in its folder. It keeps letters, digits, inner dots, hyphens and underscores.
// Different texts may give the same name.
func FileName(s string) string {
	const maxBytes = 120
	var b strings.Builder
	gap := false
	for _, r := range norm.NFC.String(s) {
		if b.Len() >= maxBytes {
			break
		}
		if !unicode.In(r, unicode.L, unicode.N, unicode.M) && !strings.ContainsRune("._-", r) {
			gap = true
			continue
		}
		if gap {
			b.WriteByte('-')
		}
		gap = false
		b.WriteRune(r)
	}
	name := strings.Trim(b.String(), ".-")
	if name == "" || device.MatchString(name) {
		return "_" + name
	}
	return name
}

// Visible returns s with each character that could steer a terminal, or reorder
// the text around it, written as an escape such as \x1b. Line breaks and tabs stay.
func Visible(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		steers := unicode.IsControl(r) && r != '\n' && r != '\t' || unicode.Is(unicode.Bidi_Control, r)
		if steers || r == utf8.RuneError && size == 1 {
			b.WriteString(strings.Trim(strconv.QuoteToASCII(s[:size]), `"`))
		} else {
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}
