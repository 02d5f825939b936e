package datafile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// cells returns the header and the rows with their lines, or an error.
func cells(r *Reader, err error) []string {
	if err != nil {
		return []string{err.Error()}
	}
	rows := []string{strings.Join(r.Header(), "|")}
	for r.Next() {
		var row []string
		for j := range r.Header() {
			row = append(row, r.Text(j))
		}
		rows = append(rows, fmt.Sprint(r.Line(), " ", strings.Join(row, "|")))
	}
	if err := errors.Join(r.Err(), r.Close()); err != nil {
		return []string{err.Error()}
	}
	return rows
}

func TestParquetTypes(t *testing.T) {
	// Each column has a value, a null and a value.
	want := map[string][2]string{
		"decimal32":     {"-0.3", "123.45"},
		"decimal64":     {"-0.3", "12345678901234.568"},
		"decimal_fixed": {"-0.3", "123.45"},
		"decimal_bytes": {"-0.3", "125.94"}, // whose bytes spell "12"
		"uint8":         {"200", "0"},
		"uint32":        {"3000000000", "7"},
		"uint64":        {"18446744073709551615", "7"},
		"int16":         {"-300", "7"},
		"boolean":       {"true", "false"},
		"float16":       {"-1.5", "65504"},
		"float32":       {"-0.25", "3"},
		"date":          {"2024-02-29", "1969-12-31"},
		"millis":        {"2024-02-29 12:30:00.5", "1969-12-31 23:59:59"},
		"nanos":         {"2024-02-29 12:30:00.000000001", "1970-01-01 00:00:00"},
		"clock":         {"12:30:00", "00:00:00"},
		"int96":         {"2024-02-29 12:30:00", "1970-01-01 00:00:00"},
		"text":          {"café", "1.5"},
	}
	r, err := Open("testdata/types.parquet")
	if err != nil || len(r.Header()) != len(want) {
		t.Fatal(err)
	}
	for row := range 3 {
		if !r.Next() {
			t.Fatal(r.Err())
		}
		for j, name := range r.Header() {
			text := []string{want[name][0], "", want[name][1]}[row]
			number, _ := readings(text)
			x, err := r.Number(j)
			if r.Text(j) != text || (err != nil) != (text != "" && math.IsNaN(number)) || err == nil && fmt.Sprint(x) != fmt.Sprint(number) {
				t.Errorf("%s: got %q and %v, %v; want %q", name, r.Text(j), x, err, text)
			}
		}
	}
	if r.Next() || r.Err() != nil || r.Close() != nil {
		t.Errorf("the file does not end well: %v", r.Err())
	}
}

func TestWorkbook(t *testing.T) {
	const path = "testdata/book.xlsx"
	for _, c := range []struct {
		Options
		want []string
	}{
		{Options{}, []string{
			"arm|y|share|day|done|took|twice",
			"4 old|1.234|0.05|2024-02-29|TRUE|36:00:00|2.468",
			"5 old|987|0.125|2024-03-01 12:30:00|FALSE|00:05:00|#DIV/0!",
			`6 "new" line|0.3333333333333333|#N/A||||`,
		}},
		{Options{Sheet: "counts", Totals: Drop}, []string{"cell|count", "2 a|12", "3 b|15", "4 c|9", "5 d|14"}},
		{Options{Sheet: "Count"}, []string{path + `: no sheet "Count" (did you mean "Counts"?)`}},
		{Options{Sheet: "Not computed"}, []string{path + `: sheet "Not computed": the formula in cell A3 has no stored value; ` +
			"open the workbook in a spreadsheet and save it"}},
	} {
		if diff := cmp.Diff(c.want, cells(c.Open(path))); diff != "" {
			t.Errorf("%+v: %s", c.Options, diff)
		}
	}
	// In a text file, 1.234 above 987 could be a thousand and more.
	if got, err := read(string(contents(t, path)), "y", "twice"); got != "| 1.234 2.468 | 987 NaN | 0.3333333333333333 NaN" {
		t.Errorf("got %s, %v", got, err)
	}
}

func contents(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// edited returns book.xlsx with a change in each of its parts.
func edited(t *testing.T, edit func(part, text string) string) []byte {
	t.Helper()
	data := contents(t, "testdata/book.xlsx")
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range archive.File {
		from, err1 := part.Open()
		text, err2 := io.ReadAll(from)
		to, err3 := w.Create(part.Name)
		_, err4 := io.WriteString(to, edit(part.Name, string(text)))
		if err := errors.Join(err1, err2, err3, err4); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestOddWorkbooks(t *testing.T) {
	replace := func(old, by string) func(string, string) string {
		return func(_, text string) string { return strings.Replace(text, old, by, 1) }
	}
	for want, edit := range map[string]func(part, text string) string{
		"2028-03-01": replace("<workbookPr", `<workbookPr date1904="1"`),
		"the workbook is damaged": func(part, text string) string {
			if part == "xl/worksheets/sheet2.xml" {
				text, _, _ = strings.Cut(text, `<row r="5"`)
			}
			return text
		},
		"more than the limit": replace("</sheetData>", `<row r="900000"><c r="XFD900000"><v>1</v></c></row></sheetData>`),
		"too large to read":   replace("</styleSheet>", strings.Repeat(" ", 17<<20)+"</styleSheet>"),
	} {
		if got := fmt.Sprint(cells(FromBytes("f", edited(t, edit)))); !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

// A damaged file may still read as something, but must not crash or hang the reader.
func TestDamageGivesErrors(t *testing.T) {
	for _, name := range []string{"book.xlsx", "types.parquet"} {
		data, refused := contents(t, "testdata/"+name), 0
		for i := 5; i < len(data); i += 131 {
			damaged := slices.Clone(data)
			damaged[i] ^= 0x11
			if got := cells(FromBytes("f", damaged)); strings.HasPrefix(got[0], "f:") {
				refused++
			}
			if got := cells(FromBytes("f", data[:i])); !strings.HasPrefix(got[0], "f:") {
				t.Errorf("%d bytes of %s: %q", i, name, got)
			}
		}
		if refused == 0 {
			t.Errorf("%s: no damage was noticed", name)
		}
	}
}

func TestOtherProgramsFilesAreNamed(t *testing.T) {
	for _, c := range []struct{ name, data, want string }{
		{"a.dta", string(contents(t, "testdata/trial.dta")), `Rscript -e 'write.csv(haven::read_dta("a.dta"), "a.csv", row.names = FALSE)'`},
		{"a.csv", "<stata_dta><header>", `a Stata file, which simstudy does not read; convert it to CSV with: `},
		{"a", string(contents(t, "testdata/trial.rds")), `readRDS("a")`},
		{"Jo's.RDS", "\xfd7zXZ\x00", `readRDS("Jo'\''s.RDS")`},
		{"a.RData", "RDX3\nX\n", `get(load("a.RData")[1])`},
		{"a.sav", "$FL2@(#) IBM SPSS", "haven::read_sav"},
		{"a.xpt", "HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!", "haven::read_xpt"},
		{"a.sas7bdat", strings.Repeat("\x00", 12) + "\xc2\xea", "haven::read_sas"},
		{"a.xls", "\xd0\xcf\x11\xe0", "readxl::read_xls"},
		{"a.xls", "y\tx\n1\t2\n", "y|x"},
	} {
		if got := cells(FromBytes(c.name, []byte(c.data)))[0]; !strings.Contains(got, c.want) {
			t.Errorf("got %s\nwant %s", got, c.want)
		}
	}
}
