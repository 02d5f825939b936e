package workbook

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"simstudy/internal/files/datafile/internal/spelling"
)

// kind is what the stored value of a cell stands for.
type kind uint8

const (
	text kind = iota
	number
	percent // a number that is shown times 100
	truth
	date
	clock // a time of day or a duration
)

// formats tells dates from numbers, which only their format does.
type formats struct {
	file     *excelize.File
	date1904 bool
	kinds    map[int]kind // by style
}

// literal matches the parts of a format that are no codes: text, colours and the like.
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms\]][^\]]*\]|\[magenta\]|general|am/pm`)

func (f *formats) kindOf(typ string, style int) kind {
	if typ == "b" {
		return truth
	} else if typ != "" && typ != "n" {
		return text
	}
	k, ok := f.kinds[style]
	if !ok {
		if k = number; f.kinds == nil {
			f.kinds = map[int]kind{}
		}
		if s, err := f.file.GetStyle(style); err == nil {
			k = kindOfFormat(s)
			f.kinds[style] = k
		}
	}
	return k
}

func kindOfFormat(s *excelize.Style) kind {
	if s.CustomNumFmt != nil {
		switch code := literal.ReplaceAllString(strings.ToLower(*s.CustomNumFmt), ""); {
		case strings.ContainsAny(code, "yd"):
			return date
		case strings.ContainsAny(code, "hs"):
			return clock
		case strings.Contains(code, "m"):
			return date
		case strings.Contains(code, "%"):
			return percent
		}
		return number
	}
	// The built-in formats are numbered by ECMA-376.
	switch id := s.NumFmt; {
	case id == 9, id == 10:
		return percent
	case id >= 18 && id <= 21, id >= 45 && id <= 47:
		return clock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return date
	}
	return number
}

// show returns the text of a stored value.
func (f *formats) show(k kind, stored string) string {
	if k == text {
		return stored
	}
	x, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return stored
	case k == truth:
		return strings.ToUpper(strconv.FormatBool(x != 0))
	case k == clock && x >= 0:
		seconds := int64(math.Round(x * 24 * 60 * 60))
		return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	case k == date:
		if t, err := excelize.ExcelDateToTime(x, f.date1904); err == nil {
			return strings.TrimSuffix(t.Round(time.Second).Format(time.DateTime), " 00:00:00")
		}
	}
	return spelling.Number(x)
}
