//go:build promises

package promises

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A value may move by this share of itself. One that is 0 but for rounding, as
// a difference of equal numbers is, may move by the noise.
const tolerance, noise = 1e-9, 1e-14

// valueColumns hold results. The other columns of a file say what a row is about.
var valueColumns = []string{
	"value", "mcse", "replications", "failures", "statistic", "p", "estimate", "se", "lower", "upper", "error", "warning",
}

// lostIn compares an output with the released one. Rows, columns and keys may
// be added.
func lostIn(name string, old, current []byte) []string {
	var losses []string
	if path.Ext(name) == ".json" {
		losses = lostKeys("", old, current)
	} else {
		losses = lostCells(old, current)
	}
	for i := range losses {
		losses[i] = name + " " + losses[i]
	}
	return losses
}

// lostKeys returns the keys of a JSON object, at any depth, that are gone.
func lostKeys(prefix string, old, current json.RawMessage) []string {
	var before, after map[string]json.RawMessage
	_, _ = json.Unmarshal(old, &before), json.Unmarshal(current, &after) // what is no object has no keys
	var losses []string
	for key := range before {
		if after[key] == nil {
			losses = append(losses, "key "+prefix+key)
		}
		losses = append(losses, lostKeys(prefix+key+".", before[key], after[key])...)
	}
	return losses
}

func lostCells(old, current []byte) []string {
	before, _ := csv.NewReader(bytes.NewReader(old)).ReadAll()
	after, _ := csv.NewReader(bytes.NewReader(current)).ReadAll()
	if len(before) == 0 || len(after) == 0 {
		return []string{"is missing or is not CSV"}
	}
	header, losses := before[0], []string(nil)
	places := make([]int, len(header))
	for i, column := range header {
		if places[i] = slices.Index(after[0], column); places[i] < 0 {
			losses = append(losses, "column "+column)
		}
	}
	if losses != nil {
		return losses
	}
	about := func(row []string) string {
		var words []string
		for i, column := range header {
			if !slices.Contains(valueColumns, column) && row[i] != "" {
				words = append(words, column+"="+rounded(row[i]))
			}
		}
		return "[" + strings.Join(words, " ") + "]"
	}
	rows := map[string][][]string{}
	for _, wide := range after[1:] {
		row := make([]string, len(header))
		for i, place := range places {
			row[i] = wide[place]
		}
		rows[about(row)] = append(rows[about(row)], row)
	}
	for _, want := range before[1:] {
		key := about(want)
		if len(rows[key]) == 0 {
			losses = append(losses, "row "+key)
			continue
		}
		got := rows[key][0]
		rows[key] = rows[key][1:]
		for i, column := range header {
			if !same(want[i], got[i]) {
				losses = append(losses, fmt.Sprintf("%s %s: was %q, is %q", column, key, want[i], got[i]))
			}
		}
	}
	return losses
}

// rounded lets a row be found although a number that names it has other last bits.
func rounded(cell string) string {
	if x, err := strconv.ParseFloat(cell, 64); err == nil {
		return strconv.FormatFloat(x, 'g', 7, 64)
	}
	return cell
}

func same(want, got string) bool {
	x, errX := strconv.ParseFloat(want, 64)
	y, errY := strconv.ParseFloat(got, 64)
	return want == got || errX == nil && errY == nil && !math.IsInf(x, 0) && math.Abs(x-y) <= max(tolerance*math.Abs(x), noise)
}

func TestALostValueIsSeen(t *testing.T) {
	const old = "n,measure,value,mcse\n10,bias,0.5,0.1\n20,bias,Inf,\n"
	for current, want := range map[string]string{
		"more,n,measure,mcse,value\n1,5,bias,1,1\n1,20,bias,,Inf\n1,10,bias,0.1,0.5000000001\n": "",

		strings.Replace(old, "0.5", "0.500000001", 1): `value [n=10 measure=bias]: was "0.5", is "0.500000001"`,
		strings.Replace(old, "0.1", "", 1):            `mcse [n=10 measure=bias]: was "0.1", is ""`,
		strings.Replace(old, "0.1", "NaN", 1):         `mcse [n=10 measure=bias]: was "0.1", is "NaN"`,
		strings.Replace(old, "Inf", "1", 1):           `value [n=20 measure=bias]: was "Inf", is "1"`,
		strings.Replace(old, "20", "30", 1):           "row [n=20 measure=bias]",
		strings.Replace(old, "mcse", "error", 1):      "column mcse",
		"":                                            "is missing or is not CSV",
	} {
		lost := strings.Join(lostIn("summary.csv", []byte(old), []byte(current)), "\n")
		if strings.TrimPrefix(lost, "summary.csv ") != want {
			t.Errorf("%q: lost %q, want %q", current, lost, want)
		}
	}
	lost := lostIn("m.json", []byte(`{"a": {"b": 1, "c": 2}}`), []byte(`{"a": {"b": 3}, "d": 4}`))
	if !slices.Equal(lost, []string{"m.json key a.c"}) {
		t.Error(lost)
	}
}
