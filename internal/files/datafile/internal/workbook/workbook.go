// Package workbook reads a sheet of an .xlsx file as rows of text, in bounded memory.
//
// Excelize reads the cells and the styles. Its stream of rows gives the stored
// values but not their types, so the sheet is first surveyed for dates, truth
// values, merged cells, and formulas that were never computed.
package workbook

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// These bound the memory and the time that a small file can demand.
const (
	maxPacked   = 256 << 20 // the parts that are read, as they are stored
	maxStreamed = 4 << 30   // the sheet, unpacked, and the text of its rows
	maxTexts    = 256 << 20 // the texts that its cells share, unpacked
	maxHeld     = 16 << 20  // any other part, unpacked, and one element of the sheet
	maxCells    = 200_000_000
)

// Book is an open workbook.
type Book struct {
	parts    map[string]*zip.File // by their paths in lower case
	sheets   []sheet
	date1904 bool
}

type sheet struct {
	Name     string `xml:"name,attr"`
	State    string `xml:"state,attr"`
	Relation string `xml:"id,attr"`
	part     string
}

const (
	bookPart      = "xl/workbook.xml"
	relationsPart = "xl/_rels/workbook.xml.rels"
	textsPart     = "xl/sharedstrings.xml"
)

func damaged(err error) error { return fmt.Errorf("the workbook is damaged: %w", err) }

// Open reads the list of sheets.
func Open(source io.ReaderAt, size int64) (*Book, error) {
	archive, err := zip.NewReader(source, size)
	if err != nil {
		return nil, fmt.Errorf("not a text file, and damaged as a workbook or zip archive: %w", err)
	}
	b := &Book{parts: map[string]*zip.File{}}
	for _, part := range archive.File {
		b.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	if b.parts[bookPart] == nil {
		return nil, errors.New("this is a zip archive or a spreadsheet, but not an .xlsx workbook; " +
			"unpack it, or save it as .xlsx or CSV")
	}
	var book struct {
		Sheets     []sheet `xml:"sheets>sheet"`
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
	}
	var relations struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	if err := cmp.Or(b.decode(bookPart, &book), b.decode(relationsPart, &relations)); err != nil {
		return nil, damaged(err)
	}
	targets := map[string]string{}
	for _, r := range relations.List {
		if target, absolute := strings.CutPrefix(r.Target, "/"); strings.HasSuffix(r.Type, "/worksheet") {
			if !absolute {
				target = path.Join("xl", target)
			}
			targets[r.ID] = strings.ToLower(target)
		}
	}
	var hidden []sheet
	for _, s := range book.Sheets {
		switch s.part = targets[s.Relation]; {
		case b.parts[s.part] == nil: // a chart
		case s.State == "" || s.State == "visible":
			b.sheets = append(b.sheets, s)
		default:
			hidden = append(hidden, s)
		}
	}
	if b.sheets, b.date1904 = append(b.sheets, hidden...), book.Properties.Date1904; len(b.sheets) == 0 {
		return nil, errors.New("the workbook has no sheet of cells")
	}
	return b, nil
}

func (b *Book) decode(name string, into any) error {
	if b.parts[name] == nil {
		return fmt.Errorf("it lacks %s", name)
	}
	part, err := b.parts[name].Open()
	if err != nil {
		return err
	}
	return cmp.Or(xml.NewDecoder(io.LimitReader(part, maxHeld)).Decode(into), part.Close())
}

// Sheets returns the names of the sheets, with the hidden ones last.
func (b *Book) Sheets() []string {
	names := make([]string, len(b.sheets))
	for i, s := range b.sheets {
		names[i] = s.Name
	}
	return names
}

// load gives Excelize a copy of the workbook with only the parts that a sheet
// needs, since it would unpack all others, pictures included.
func (b *Book) load(s sheet) (*excelize.File, error) {
	var slim bytes.Buffer
	w := zip.NewWriter(&slim)
	needed := []string{"[content_types].xml", "_rels/.rels", bookPart, relationsPart, "xl/styles.xml", textsPart, s.part}
	for _, name := range slices.DeleteFunc(needed, func(name string) bool { return b.parts[name] == nil }) {
		part, limit := b.parts[name], uint64(maxHeld)
		if name == textsPart {
			limit = maxTexts
		} else if strings.HasPrefix(name, "xl/worksheets/sheet") { // Excelize streams only sheets with such names
			limit = maxStreamed
		}
		if part.UncompressedSize64 > limit || part.CompressedSize64 > uint64(maxPacked-min(maxPacked, slim.Len())) {
			return nil, fmt.Errorf("its part %s is too large to read; save the sheet as CSV", name)
		}
		if err := w.Copy(part); err != nil {
			return nil, damaged(err)
		}
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	file, err := excelize.OpenReader(&slim, excelize.Options{RawCellValue: true, UnzipXMLSizeLimit: maxHeld})
	if err != nil {
		return nil, damaged(err)
	}
	return file, nil
}

// Read shows each row of a sheet to visit, from row 1. A row is empty or as wide
// as the widest. Numbers have all their digits whatever their format, so 5% is
// 0.05; dates are as in ISO 8601; a formula gives its stored value; and a label
// that is merged over several rows stands in each. Percents lists the columns whose
// numbers are shown in per cent.
func (b *Book) Read(index int, visit func(cells []string, percents []int)) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	s := b.sheets[index]
	file, err := b.load(s)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	found, err := newSurvey(b.parts[s.part], &formats{file: file, date1904: b.date1904})
	if err != nil {
		return err
	}
	rows, err := file.Rows(s.Name)
	if err != nil {
		return damaged(err)
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	var size int64
	for row := 1; row <= found.height && rows.Next(); row++ {
		cells, err := rows.Columns()
		if err != nil {
			return damaged(err)
		}
		for _, cell := range cells {
			size += int64(len(cell))
		}
		if size > maxStreamed {
			return fmt.Errorf("it holds more than the limit of %d GiB of text", int64(maxStreamed)>>30)
		}
		visit(found.complete(row, cells))
	}
	return rows.Error()
}
