package cox

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestColumnsAgreeWithRows(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var l likelihood
	for n := 5; n < 300; n += 1 + n/10 {
		d, beta := Data{Terms: make([][]float64, 1+n%4)}, make([]float64, 1+n%4)
		for row := range n {
			// A censored row may share the time of an event.
			d.Time, d.Order = append(d.Time, float64(row/2)), append(d.Order, int32(row))
			d.Status = append(d.Status, uint8((row+1)%2))
			for j := range d.Terms {
				d.Terms[j], beta[j] = append(d.Terms[j], r.NormFloat64()), r.Float64()-0.5
			}
		}
		if err := l.set(d, Efron); err != nil {
			t.Fatal(err)
		}
		want := []float64{l.evaluate(beta)}
		want = slices.Concat(want, l.score, l.information)
		if l.arrange(len(beta)); !l.columns.usable {
			t.Fatalf("n = %d: the columns are not used", n)
		}
		clear(l.score)
		clear(l.information)
		value, ok := l.evaluateColumns(beta)
		for i, got := range slices.Concat([]float64{value}, l.score, l.information) {
			if !ok || !(math.Abs(got-want[i]) <= 1e-13*float64(n)) {
				t.Fatalf("n = %d, number %d: %v by columns, %v by rows", n, i, got, want[i])
			}
		}
	}
}
