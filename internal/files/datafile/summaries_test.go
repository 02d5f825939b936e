package datafile

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// lines returns the lines that a reader hands over, and its notes or its error.
func lines(t *testing.T, text string, o Options) (kept []int, said string) {
	t.Helper()
	r, err := o.FromBytes("f", []byte(strings.ReplaceAll(text, " / ", "\n")))
	if err != nil {
		t.Fatal(err)
	}
	for r.Next() {
		kept = append(kept, r.Line())
	}
	if r.Err() != nil {
		return nil, r.Err().Error()
	}
	return kept, strings.Join(r.Notes(), "\n")
}

// In these tables the rows that are no data begin with !.
var withSummaries = []string{
	"cell,count / a,12 / b,15 / c,9 / d,14 / !Total,50 / !Source: lab book,",
	"cell,count / a,12 / b,15 / c,9 / d,14 / !Total,50 / !Source: lab book",
	"cell,count / a,12 / b,15 / c,9 / d,14 / !All,50",
	"cell,count / !Total,50 / a,12 / b,15 / c,9 / d,14",
	"cell,count / a,12 / b,15 / !TOTAL:,50 / c,9 / d,14",
	"cell,count / a,12 / b,15 / c,9 / !Total (out of date),30",
	"cell,count / a,12 / b,15 / c,9 / d,14 / !,50",
	"cell,count / !,50 / a,12 / b,15 / c,9 / d,14",
	"cell,count / a,12 / b,15 / c,9 / d,14 / !Kokku,50",
	"cell,count / a,12 / b,15 / c,9 / d,14 / !Everything,12.5",
	"cell,count / red,12 / blue,15 / green,9 / !All colours,36",
	"cell;count / rot;1.012 / blau;15 / grün;9,0 / !Insgesamt;1.036",
	"count,cell / 12,a / 15,b / 9,c / !36,合計",
	"cell,count,% / a,1,16.7 / b,1,16.7 / c,4,66.7 / !All,6,100",
	"answer,count / SA,9 / A,20 / N,4 / D,11 / SD,5 / !All,49",
	"answer,count / SA,9 / A,20 / N,7 / D,11 / SD,5 / !Total,52",
	"id,y / 1,5.1 / 2,4.8 / 3,5.6 / 4,5.3 / !Mean,5.2 / !SD,0.34",
	"id,y / !Mean,5.2 / !SD,0.34 / 1,5.1 / 2,4.8 / 3,5.6 / 4,5.3",
	"id,y / Al,5.1 / Bo,4.8 / Cy,5.6 / Di,5.3 / !N,4 / !Mean,5.2 / !Median,5.2 / !Max,5.6",
	"id,y / 1,5.1 / 2,4.8 / 3,5.6 / 4,5.3 / !,20.8 / !,5.2 / !,0.34",
	"id,y / 1,5.1 / 2,4.8 / 3,5.6 / 4,5.3 / !x̄,5.2",
	"id,y / 1,5 / 2,6 / 3,7 / !Total,18",
	"id,y / 1,5 / 2,6 / 3,7 / !6,18",
	"y / 5.1 / 4.8 / 5.6 / 5.4 / !5.225",
	"y / 3 / 8 / 5 / 6 / 2 / 9 / 4 / 7 / !44",
	"x,y / 3,10 / 8,12 / 5,19 / !16,41",
	"rep,b,se / 1,0.1,0.2 / 2,0.2,0.2 / 3,0.3,0.2 / !Total,0.6,0.6",
	"y,group / 1,a / 2,a / 4,a / !7,a Total / 3,b / 5,b / !8,b Total / !15,Grand Total",
	"sex,age,count / m,young,3 / m,old,5 / !m,All,8 / f,young,4 / f,old,9 / !f,All,13",
	"sex,age,count / m,young,3 / m,old,5 / f,young,4 / f,old,9 / !All,young,7 / !All,old,14 / !All,All,21",
	"n,rep,b / 10,1,0.1 / 10,2,0.4 / 10,3,0.2 / !10,mean,0.23 / 20,1,0.3 / 20,2,0.5 / 20,3,0.6 / !20,mean,0.47",
	"id,y / S1,12.1 / S2,14.7 / S3,9.3 / S4,11.6 / S5,13.2 / !n,5 / !CV%,16.4",
	"id,y / Al,12.1 / Bo,14.7 / Cy,9.3 / Di,11.6 / Ed,13.2 / !n,5",
	"id,y / !Min,9.3 / !Max,14.7 / Al,12.1 / Bo,14.7 / Cy,9.3 / Di,11.6",
}

func TestSummaryRowsAreRefusedDroppedOrKept(t *testing.T) {
	for _, marked := range withSummaries {
		checkSummaries(t, marked)
	}
}

func checkSummaries(t *testing.T, marked string) {
	t.Helper()
	var data []int
	first, rows := 0, strings.Split(marked, " / ")
	for i, row := range rows[1:] {
		if row[0] != '!' {
			data = append(data, i+2)
		} else if first == 0 {
			first = i + 2
		}
	}
	text := strings.ReplaceAll(marked, "!", "")
	if kept, said := lines(t, text, Options{}); kept != nil || !strings.HasPrefix(said, fmt.Sprintf("f:%d: the row", first)) {
		t.Errorf("%s: got %v, %q; want line %d refused", marked, kept, said, first)
	}
	if kept, said := lines(t, text, Options{Totals: Drop}); fmt.Sprint(kept) != fmt.Sprint(data) || said == "" {
		t.Errorf("%s: kept %v, %q; want %v and a note", marked, kept, said, data)
	}
	if kept, said := lines(t, "# totals = keep / "+text, Options{}); len(kept) != len(rows)-1 && !strings.HasSuffix(text, "book") {
		t.Errorf("%s: kept %v, %q; want all", marked, kept, said)
	}
}

// Any list of statistics is found, after or before each group or at the end, whatever names the rows.
func TestStatisticsOfGroups(t *testing.T) {
	groups := []struct {
		name   string
		values []string
		shows  map[string]string
	}{
		{"a", []string{"20.7", "21.6", "17.4", "18.9", "20.2"}, map[string]string{
			"Mean": "19.76", "SD": "1.64", "SEM": "0.73", "n": "5", "Median": "20.2", "Min": "17.4", "Max": "21.6", "CV%": "8.3",
		}},
		{"b", []string{"23.1", "24.1", "21.5", "22.7", "22.0"}, map[string]string{
			"Mean": "22.68", "SD": "1.01", "SEM": "0.45", "n": "5", "Median": "22.7", "Min": "21.5", "Max": "24.1", "CV%": "4.4",
		}},
	}
	for _, list := range []string{
		"Mean SD", "Mean SD SEM n", "n Mean SD", "Median Min Max", "SD", "Median", "Max", "n", "n CV%", "Min Q1 Median Max", "Mean Skewness SD",
	} {
		for _, place := range []string{"after", "before", "end"} {
			for _, names := range []string{"c1 c2 c3 c4 c5 t1 t2 t3 t4 t5", "Al Bo Cy Di Ed Flo Gus Hal Ivy Jo", "1 2 3 4 5 1 2 3 4 5"} {
				var rows, end []string
				for i, g := range groups {
					var data, summaries []string
					for k, y := range g.values {
						data = append(data, strings.Fields(names)[5*i+k]+","+g.name+","+y)
					}
					for label := range strings.FieldsSeq(list) {
						summaries = append(summaries, "!"+label+","+g.name+","+cmp.Or(g.shows[label], "0.3"))
					}
					switch place {
					case "after":
						rows = slices.Concat(rows, data, summaries)
					case "before":
						rows = slices.Concat(rows, summaries, data)
					default:
						rows, end = append(rows, data...), append(end, summaries...)
					}
				}
				checkSummaries(t, "id,group,y / "+strings.Join(append(rows, end...), " / "))
			}
		}
	}
}

func TestRealDataStayReadable(t *testing.T) {
	for text, warned := range map[string]bool{
		"count / 2 / 4 / 6":                                                              false,
		"y / 1 / 2 / 4 / 5 / 3":                                                          false,
		"count / 10 / 20 / 30 / 60":                                                      true,
		"count / 50 / 25 / 13 / 12":                                                      true,
		"cell,count / a,10 / b,20 / c,30 / d,60":                                         true,
		"cell,count / 1,10 / 2,20 / 3,30 / 4,60":                                         true,
		"cell,count / red,10 / blue,60 / green,30 / gold,20":                             true,
		"time,status / 1,0 / 2,0 / 4,1 / 9,0 / 30,1":                                     false,
		"y / 0 / 0 / 1 / 0 / 1":                                                          false,
		"rating,count / Good,20 / Average,31 / Poor,8":                                   false,
		"rating,count / Average,31 / Good,20 / Poor,8":                                   false,
		"answer,count / SA,9 / A,20 / N,4 / D,11 / SD,6":                                 false,
		"type,count / AML,9 / CML,20 / CLL,4 / ALL,13":                                   false,
		"surgery,count / Knee,9 / Spine,20 / Total hip,4":                                false,
		"id,y / 1,5 / 2,6 / ,9 / 4,7":                                                    false,
		"id,y / 1,5 / 2,6 / 3,8 / 3b,7":                                                  false,
		"n,method,value / 10,trimmed,0.04 / 10,median,0.07 / 10,mean,0.05":               false,
		"m,b / mean,0.1 / median,0.3 / mean,0.2 / median,0.5":                            false,
		"k,b / 1,0.1 / 1,0.4 / 2,0.3 / 2,0.7 / all,0.2 / all,0.9":                        false,
		"name,y / Al,3.1 / Max,4.5 / Min,2.2 / Bo,1.8 / Cy,6.3":                          false,
		"name,y / Al,3 / Max,5 / Bo,1 / Cy,5 / Di,2":                                     true,
		"id,y / S1,3.1 / S2,4.5 / SEM,2.2 / S4,1.8":                                      true,
		"id,y / SD-1,3 / SD-2,1 / W-1,2 / W-2,3 / W-3,4":                                 false,
		"dose,y / min,0 / mid,1 / max,1 / min,0 / mid,0 / max,1 / min,0 / mid,1 / max,1": false,
		"nerve,y / ulnar,3 / median,4 / radial,5 / ulnar,4 / median,4 / radial,4":        false,
		"country,y / DK,3.5 / SE,4.1 / SD,7.7 / NO,3.9 / FI,2.8":                         false,
		"y,group / 1,total / 5,total / 3,partial / 7,partial":                            false,
	} {
		kept, said := lines(t, text, Options{})
		if len(kept) != strings.Count(text, " / ") || (said != "") != warned {
			t.Errorf("%s: kept %v and said %q", text, kept, said)
		}
	}
}

func TestKnownLabelsAreData(t *testing.T) {
	r, err := FromBytes("f", []byte("kind,value\npartial,1\nnone,2\ntotal,3\n"))
	if err != nil {
		t.Fatal(err)
	}
	r.KnownLabels(func(label string) bool { return label == "total" })
	if !r.Next() {
		t.Error(r.Err())
	}
}

// Random tables, with few digits and some gaps, give chance its best opportunity.
func TestChanceRarelyRefusesData(t *testing.T) {
	const tables = 1500
	random, refused := rand.New(rand.NewPCG(1, 2)), 0
	for i := range tables {
		text := []string{"y", "id,y", "group,y"}[i%3]
		for row := range 3 + random.IntN(30) {
			key := []string{"", fmt.Sprint(row+1, ","), []string{"a,", "b,"}[random.IntN(2)]}[i%3]
			if key != "" && random.IntN(30) == 0 {
				key = ","
			}
			text += fmt.Sprintf(" / %s%.*f", key, i/3%3, 3*random.NormFloat64()+float64(i%2*10))
		}
		if kept, _ := lines(t, text, Options{}); kept == nil {
			t.Log(text)
			refused++
		}
	}
	if refused > tables/500 {
		t.Errorf("%d of %d were refused", refused, tables)
	}
}
