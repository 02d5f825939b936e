package maxnormal

import (
	"math"

	"simstudy/internal/num/portable"
)

// order is the number of nodes in a panel. Panel i runs from start·2ⁱ to twice that.
const order = 6

// panel holds a function's values at the nodes.
type panel [order]float64

// The rule on the panel from 1 to 2, for integrals in log s: the nodes, the weights, and
// for each node the weights of the integral from there to 2.
var nodes, weights, remaining = gaussLegendre()

func gaussLegendre() (nodes, weights panel, remaining [order]panel) {
	// These are the zeros of Legendre's sixth polynomial, and their weights, on the range from 0 to 1.
	var u panel
	for n, x := range [...]float64{0.033765242898424, 0.169395306766868, 0.380690406958402} {
		u[n], u[order-1-n] = x, 1-x
	}
	for n, w := range [...]float64{0.085662246189585, 0.180380786524069, 0.233956967286346} {
		weights[n], weights[order-1-n] = w*math.Ln2, w*math.Ln2
	}
	for n, x := range u {
		nodes[n] = portable.Exp(math.Ln2 * x)
	}
	// The rule itself, laid from a node to the end, is exact for each of Lagrange's polynomials.
	for n, from := range u {
		for j := range order {
			for q, x := range u {
				value := weights[q] * (1 - from)
				for other := range order {
					if other != j {
						value *= (from + float64(x*(1-from)) - u[other]) / (u[j] - u[other])
					}
				}
				remaining[n][j] += float64(value)
			}
		}
	}
	return nodes, weights, remaining
}

var constant = [2]panel{{}, {1, 1, 1, 1, 1, 1}}

// panel returns a face's values on panel i.
func (t *Tail) panel(f face, i int) *panel {
	if i += int(f.from); i < int(f.to) {
		return &t.values[i]
	}
	return &constant[int(f.limit)]
}

// integrate returns the face that has the given terms in its derivative, and the given value at ∞.
func (t *Tail) integrate(terms []term, limit float32) face {
	from := len(t.values)
	for _, e := range terms {
		if e.edge.limit == 0 && e.edge.from == e.edge.to {
			continue
		}
		// Drop is exp(−x²/2) − 1 at the nodes. Doubling x takes the exponential to its fourth
		// power, which in this form loses no digits however small x is at first.
		var drop panel
		x := e.slope * t.start
		for n, node := range nodes {
			drop[n] = portable.Expm1(-x * x * node * node / 2)
		}
		for i := 0; math.Abs(x) < reach; i, x = i+1, 2*x {
			if from+i == len(t.values) {
				t.values = append(t.values, panel{})
			}
			rate, edge, scale := &t.values[from+i], t.panel(e.edge, i), x/(math.Sqrt2*math.SqrtPi)
			for n, d := range drop {
				rate[n] += float64(scale * nodes[n] * (1 + d) * edge[n])
				d = float64(d * (2 + d))
				drop[n] = float64(d * (2 + d))
			}
		}
	}
	end := float64(limit)
	for i := len(t.values) - 1; i >= from; i-- {
		rate := t.values[i]
		for n := range order {
			t.values[i][n] = end - rate.dot(&remaining[n])
		}
		end -= rate.dot(&weights)
	}
	return face{from: int32(from), to: int32(len(t.values)), limit: limit, known: true}
}

func (p *panel) dot(q *panel) float64 {
	return float64(p[0]*q[0]) + float64(p[1]*q[1]) + float64(p[2]*q[2]) +
		float64(p[3]*q[3]) + float64(p[4]*q[4]) + float64(p[5]*q[5])
}
