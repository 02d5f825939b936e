package datafile

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"simstudy/internal/files/datafile/internal/columnar"
	"simstudy/internal/files/datafile/internal/workbook"
	"simstudy/internal/text/english"
)

// open tells the format of a file by its first bytes, whatever its name.
func (o Options) open(name string, source *io.SectionReader) (*Reader, error) {
	t := &table{name: name, options: o}
	start := make([]byte, 128)
	n, _ := io.ReadFull(unpack(source), start) // a fault in reading shows again below
	start = start[:n]
	if err := refuseForeign(name, start); err != nil {
		return nil, err
	}
	var err error
	switch {
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		err = t.openWorkbook(source)
	case o.Sheet != "":
		err = fmt.Errorf("%s: the sheet %q is asked for, but the file is not an .xlsx workbook", name, o.Sheet)
	case bytes.HasPrefix(start, []byte("PAR1\x15")), bytes.HasPrefix(start, []byte("PAR1")) && bytes.IndexByte(start, 0) >= 0:
		err = t.openParquet(source)
	default:
		err = t.openText(source, "\t;,| ")
	}
	if err != nil {
		return nil, err
	}
	t.options.Totals = cmp.Or(o.Totals, strings.ToLower(strings.Trim(t.settings["totals"], `"'`)))
	if !slices.Contains([]string{"", Drop, Keep}, t.options.Totals) {
		return nil, fmt.Errorf("%s: totals must be drop or keep, not %q", name, t.options.Totals)
	}
	t.header, t.marks = slices.Clone(t.names), make([]byte, len(t.names))
	for j, name := range t.header {
		if madeUpName.MatchString(name) {
			t.header[j] = ""
		}
	}
	return t.start()
}

// madeUpName matches what pandas and readr call a column that had no name, such as an index.
var madeUpName = regexp.MustCompile(`^(Unnamed: \d+(\.\d+)*|__index_level_\d+__|\.\.\.\d+)$`)

func (t *table) openText(source io.ReaderAt, separators string) (err error) {
	t.layout, err = findLayout(t.name, source, []byte(separators))
	t.newRows = func() (rows, error) { return newTextRows(t, source) }
	return err
}

// openWorkbook turns a sheet into text, a line for each row, so that titles and
// headers are found as in any other file. The text is kept compressed.
func (t *table) openWorkbook(source *io.SectionReader) error {
	book, err := workbook.Open(source, source.Size())
	if err != nil {
		return fmt.Errorf("%s: %w", t.name, err)
	}
	sheets := book.Sheets()
	sheet := 0
	if t.options.Sheet != "" {
		if sheet, err = Find(sheets, t.options.Sheet); err != nil {
			return fmt.Errorf("%s: no sheet %q%s", t.name, t.options.Sheet, english.Hint(t.options.Sheet, sheets))
		}
	}
	var text bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&text, gzip.BestSpeed) // the level is valid
	lines := bufio.NewWriter(packer)
	line := 0
	t.percents = map[[2]int]bool{}
	err = book.Read(sheet, func(cells []string, percents []int) {
		writeTabbed(lines, cells)
		if line++; t.options.NotePercents {
			for _, column := range percents {
				t.percents[[2]int{line, column}] = true
			}
		}
	})
	if err = cmp.Or(err, lines.Flush(), packer.Close()); err != nil {
		return fmt.Errorf("%s: sheet %q: %w", t.name, sheets[sheet], err)
	}
	t.stored = true
	err = t.openText(bytes.NewReader(text.Bytes()), "\t")
	if t.options.Sheet == "" && len(sheets) > 1 {
		choice := fmt.Sprintf("the sheet %q is read; %s reads another%s",
			sheets[0], t.options.spell("sheet", "NAME"), english.Hint("", sheets[1:]))
		if t.notes = append(t.notes, t.name+": "+choice); err != nil {
			return fmt.Errorf("%w; %s", err, choice)
		}
		t.elsewhere = "; " + choice
	}
	return err
}

var oneLine = strings.NewReplacer("\t", " ", "\r\n", " ", "\n", " ", "\r", " ", "\x00", " ")

// writeTabbed writes a row as one line. The writer remembers any error.
func writeTabbed(w *bufio.Writer, cells []string) {
	for j, cell := range cells {
		if j > 0 {
			_ = w.WriteByte('\t')
		}
		if cell = strings.TrimSpace(oneLine.Replace(cell)); strings.HasPrefix(cell, `"`) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		_, _ = w.WriteString(cell)
	}
	_ = w.WriteByte('\n')
}

func (t *table) openParquet(source *io.SectionReader) error {
	file, err := columnar.Open(source, source.Size())
	if err != nil {
		return fmt.Errorf("%s: %w", t.name, err)
	}
	for _, name := range file.Names() {
		t.names = append(t.names, composed(strings.TrimSpace(name)))
	}
	t.parquet, t.stored = file, true
	t.newRows = func() (rows, error) { return parquetRows{file.Rows(), t.name}, nil }
	return nil
}

type parquetRows struct {
	*columnar.Rows
	name string
}

func (p parquetRows) Next() error {
	err := p.Rows.Next()
	if err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", p.name, err)
	}
	return err
}

func (p parquetRows) Text(column int) string { return composed(strings.TrimSpace(p.Rows.Text(column))) }

// foreignFormats are the files of other programs, each with the R function
// that reads it. A file is known by how it begins, after any gzip is undone.
// Where that does not tell enough, it must have one of the extensions as well.
var foreignFormats = []struct{ begins, extensions, what, read string }{
	{`<stata_dta>|[\x66-\x73][\x01\x02]\x01`, "", "a Stata file", "haven::read_dta(%q)"},
	{`\$FL[23]@\(#\)`, "", "an SPSS file", "haven::read_sav(%q)"},
	{`(?s).`, ".por", "an SPSS portable file", "haven::read_por(%q)"},
	{`HEADER RECORD\*{7}LIB`, "", "a SAS transport file", "haven::read_xpt(%q)"},
	{`\x00{12}`, ".sas7bdat", "a SAS file", "haven::read_sas(%q)"},
	{`RD[XAB][23]\n`, "", "an R workspace", "get(load(%q)[1])"},
	{`BZh|.7zXZ`, ".rdata .rda", "an R workspace", "get(load(%q)[1])"},
	{`X\n\x00\x00\x00|B\n[\x02\x03]\x00`, "", "an R data file", "readRDS(%q)"},
	{`(?s).`, ".rds", "an R data file", "readRDS(%q)"},
	{`ARROW1\x00|FEA1\x00`, "", "a Feather file", "arrow::read_feather(%q)"},
	{`..\x11`, ".xls", "an Excel 97 workbook", "readxl::read_xls(%q)"},
	{`PK\x03\x04`, ".ods", "an OpenDocument spreadsheet", "readODS::read_ods(%q)"},
}

// refuseForeign names a file that another program must convert, with the line that does it.
func refuseForeign(name string, start []byte) error {
	// A regular expression reads characters, so each byte is made one.
	var runes []rune
	for _, b := range start {
		runes = append(runes, rune(b))
	}
	extension := filepath.Ext(name)
	path := filepath.ToSlash(name)
	converted := strings.TrimSuffix(path, extension) + ".csv"
	if strings.EqualFold(converted, path) {
		converted = path + ".csv"
	}
	for _, f := range foreignFormats {
		if f.extensions != "" && !slices.Contains(strings.Fields(f.extensions), strings.ToLower(extension)) {
			continue
		}
		if regexp.MustCompile(`^(?:` + f.begins + `)`).MatchString(string(runes)) {
			call := fmt.Sprintf("write.csv("+f.read+", %q, row.names = FALSE)", path, converted)
			return fmt.Errorf("%s: this is %s, which simstudy does not read; convert it to CSV with: Rscript -e '%s'",
				name, f.what, strings.ReplaceAll(call, "'", `'\''`))
		}
	}
	return nil
}
