package datafile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// read prints the named columns as numbers, a row after each bar.
func read(text string, names ...string) (string, error) {
	r, err := FromBytes("f.csv", []byte(text))
	if err != nil {
		return "", err
	}
	var columns []int
	for _, name := range names {
		column, err := r.Column(name)
		if err != nil {
			return "", err
		}
		columns = append(columns, column)
	}
	var out []string
	for r.Next() {
		out = append(out, "|")
		for _, column := range columns {
			x, err := r.Number(column)
			if err != nil {
				return "", err
			}
			out = append(out, fmt.Sprint(x))
		}
	}
	return strings.Join(out, " "), r.Err()
}

var sameTable = map[string]string{
	"plain":            "time,status\n1.5,1\n2,0\n30,1\n",
	"semicolons":       "time;status\r\n1,5;1\r\n2;0\r\n30;1",
	"tabs":             "\ufeff Time \tSTATUS\n1,5\tTRUE\n2\tFALSE\n30\ttrue\n",
	"quoted comma":     "time,status\n\"1,5\",1\n2,0\n30,1\n",
	"padded":           "\"time\" , \"status\"\n 1.5 , 1\n2,0,\n3e1,+1\n",
	"title":            "Trial 7\n\ntime,status\n1.5,1\n\n,\n2,0\n30,1\n,\n",
	"padded title":     "Trial,\n,\ntime,status\n1.5,1\n2,0\n30,1\n",
	"title with comma": "Our trial, final\ntime,status\n1.5,1\n2,0\n30,1\n",
	"title with year":  "Trial, 2024\ntime,status\n1.5,1\n2,0\n30,1\n",
	"quoted title":     "\"Trial\" of ours\ntime;status\n1,5;1\n2;0\n30;1\n",
	"comments":         "# from a, b\n# and \"c\ntime,status\n1.5,1\n2,0\n30,1\n# end\n",
	"comment's quote":  "# see,\"c\ntime,status\n1.5,1\n2,0\n30,1\n",
	"sep line":         "sep=;\ntime;status\n1,5;1\n2;0\n30;1\n",
	"write.csv":        "\"\",\"time\",\"status\"\n\"1\",1.5,1\n\"2\",2,0\n\"3\",30,1\n",
	"write.table":      "\"time\" \"status\"\n\"1\" 1.5 1\n\"2\" 2 0\n\"3\" 30 1\n",
	"bare row names":   "time\tstatus\n1\t1.5\t1\n2\t2\t0\n3\t30\t1\n",
	"aligned":          " time  status\n  1.5       1 \n    2       0\n   30       1\n",
	"savetxt":          "# time,status\n1.5,1\n2,0\n30,1\n",
	"number sign":      "#,time,status\n1,1.5,1\n2,2,0\n3,30,1\n",
	"margins":          ",,,\n,time,status,\n,1.5,1,\n,2,0,checked\n,30,1,\n",
	"unnamed column":   "time,,status\n1.5,a,1\n2,b,0\n30,c,1\n",
	"notes":            "time,status,note\n1.5,1,a;b c d\n2,0,\"two\n\"\"lines\"\";\"\n30,1,5\" tall;\n",
}

func TestFormsOfOneTable(t *testing.T) {
	for name, text := range sameTable {
		if got, err := read(text, "time", "status"); got != "| 1.5 1 | 2 0 | 30 1" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

// An answer that begins with f.csv is an error.
var columnsOfNumbers = []struct{ text, want string }{
	{"y\n1,5\n2,25\n", "| 1.5 | 2.25"},
	{"My data\ny\n3\n1,5\n", "| 3 | 1.5"},
	{"\"y\"\n\"1\",5\n\"2\",7\n", "| 5 | 7"},
	{"y\n", ""},
	{"y,g\nNA,a\n,b\n.,c\n−2,d\n-Inf,e\n", "| NaN | NaN | NaN | -2 | -Inf"},
	{"y,g\n1.234,a\n987,b\n", "| 1.234 | 987"},
	{"y;g\n1,234;a\n2,000;b\n", "| 1.234 | 2"},
	{"y;g\n1.234;a\n2,5;b\n1.234,5;c\n", "| 1234 | 2.5 | 1234.5"},
	{"y;x\n1.234;0.5\n", "| 1.234"},
	{"y,g\n\"1,234\",a\n2.5,b\n\"1,234,567\",c\n1 234,d\n", "| 1234 | 2.5 | 1.234567e+06 | 1234"},
	{"y\n1,234" + strings.Repeat("\n", 900) + "0,5", "| 1.234 | 0.5"},
	{"# decimal = ,\ny\n987\n1.234\n", "| 987 | 1234"},
	{"y\n987\n1,234\n", `f.csv:3: column "y": "1,234" could mean 1234 or 1.234`},
	{"y;g\n987;a\n1.234;b\n", `f.csv:3: column "y": "1.234" could mean`},
	{"y,g\n\"1,234\",a\n", `f.csv:2: column "y": "1,234" could mean`},
	{"y;g\n1,5;a\n1.5;a\n1,234;a\n", `f.csv:4: column "y": "1,234" could mean`},
	{"y,g\n1,5,0\n7,25,1\n", "f.csv:2: the header has 2 columns, but this row has 3"},
	{"y,g\n1,a\n2,a\n3\n", "f.csv:4: the header has 2 columns, but this row has 1"},
	{"y,g\n1,a\n2,\"a\n3,b\n", "f.csv:3: a quote is opened"},
	{"y,g\n1,\"a\nb\"\n5%,a\n", `f.csv:4: column "y": "5%" is not a number`},
	{"y,g\n1,a\n0x10,a\n", `f.csv:3: column "y": "0x10" is not`},
	{"y,g\n1,a\n1e999,a\n", `f.csv:3: column "y": "1e999" is not`},
	{"y\nabout 5\n1\n", `f.csv:2: column "y": "about 5" is not`},
	{"y,g\nlost,a\n1,b\n", `f.csv:2: column "y": "lost" is not`},
	{"y,y\n1,2\n", "f.csv:1: columns 1 and 2 are both"},
	{"a,b\n1,2\n", `f.csv:1: no column "y" (known: a, b)`},
	{"1,2,3\n4,5,6\n", "f.csv: found no header"},
	{"1.5\n2\n", "f.csv: found no header"},
	{" \n", "f.csv: the file is empty"},
	{"PK\x03\x04", "f.csv: not a text file"},
}

func TestNumbersAreReadRightOrRefused(t *testing.T) {
	for _, c := range columnsOfNumbers {
		got, err := read(c.text, "y")
		if err != nil {
			got = err.Error()
		}
		if got != c.want && (err == nil || c.want == "" || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%.60q:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestPrintedDoublesComeBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, want := "y,g\n", ""
		for _, x := range rapid.SliceOfN(rapid.Float64(), 1, 5).Draw(t, "y") {
			text += strconv.FormatFloat(x, 'g', -1, 64) + ",a\n"
			want += fmt.Sprint(" | ", x)
		}
		if got, err := read(text, "y"); got != want[1:] || err != nil {
			t.Fatalf("got %s, %v; want %s", got, err, want)
		}
	})
}

func TestOpenUnpacksGzip(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, "dose group\nPlac\xe9bo\n")
	path := filepath.Join(t.TempDir(), "f.csv.gz")
	if w.Close() != nil || os.WriteFile(path, packed.Bytes(), 0o600) != nil {
		t.Fatal("cannot write the file")
	}
	r, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	if !r.Has("Dose_Group") || !r.Next() || r.Text(0) != "Placébo" || r.Close() != nil {
		t.Errorf("header %q, error %v", r.Header(), r.Err())
	}
}

func FuzzReader(f *testing.F) {
	for _, text := range sameTable {
		f.Add([]byte(text))
	}
	for _, c := range columnsOfNumbers {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := FromBytes("f.csv", data)
		for line := 0; err == nil && r.Next(); line = r.Line() {
			if r.Line() <= line {
				t.Fatalf("line %d follows line %d", r.Line(), line)
			}
			for j := range r.Header() {
				if x, err := r.Number(j); err == nil && math.IsNaN(x) != r.Missing(j) {
					t.Fatalf("%q is read as %v", r.Text(j), x)
				}
			}
		}
		if err == nil {
			err = r.Err()
		}
		if err != nil && !strings.HasPrefix(err.Error(), "f.csv:") {
			t.Fatalf("the error does not name the file: %v", err)
		}
	})
}

func BenchmarkMillionRows(b *testing.B) {
	data := []byte("time,status,group\n" + strings.Repeat("0.7067682147026061,1,treated\n12.125,0,control\n", 500_000))
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		r, err := FromBytes("f.csv", data)
		for err == nil && r.Next() {
			if _, err = r.Number(0); err == nil {
				_, err = r.Number(1)
			}
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func TestRowsOfTextAreNotTakenForTheHeader(t *testing.T) {
	for _, text := range []string{
		"id,y\na,5%\nb,10%\nc,7\n", "id,y\na,lost\nb,lost\nc,7\n", "subject id,y\na,<0.1\nb,12kg\nc,7\n", "id,y\n\na,$5\nb,$6\nc,7\n",
	} {
		if _, err := read(text, "y"); err == nil || !strings.Contains(err.Error(), `column "y"`) || !errors.Is(err, ErrNotNumber) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestQuickReadingsAreTheGeneralOnes(t *testing.T) {
	cells := rapid.StringMatching(`-?[0-9]{0,18}[.,]?[0-9]{0,18}(e-?[0-9]{1,3}|[_x.]1)?`)
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			cell := cells.Draw(t, "cell")
			if got, want := fmt.Sprint(readings(cell)), fmt.Sprint(anyReadings(cell)); got != want {
				t.Fatalf("%q: got %s, want %s", cell, got, want)
			}
			if x, ok := quickReading(cell, false); ok && !(math.Abs(x-parse(cell)) <= 1e-15*math.Abs(x)) {
				t.Fatalf("%q is roughly read as %v", cell, x)
			}
		}
	})
}
