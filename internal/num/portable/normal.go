package portable

import "math"

// NormalTail returns P(Z > z) for a standard normal Z, with a small relative
// error however far out z lies.
func NormalTail(z float64) float64 {
	switch {
	case z < -1:
		return 1 - NormalTail(-z)
	case z <= 1:
		return 0.5 - NormalCentre(z)
	case z > 39:
		return 0
	}
	// The trapezoidal rule with step ½ for erfc x = (x/π) ∫ exp(−x² − t²)/(x² + t²) dt,
	// x = z/√2, less the residue of the pole. Its error is of the order exp(−4π²).
	square := float64(z * z / 2)
	sum := 0.5 / square
	for i, height := range gaussian {
		sum += height / MulAdd(float64(i+1), float64(i+1)/4, square)
	}
	tail := float64(z * Exp(-square) * sum / (2 * math.Sqrt2 * math.Pi))
	if z < 2*math.Sqrt2*math.Pi {
		tail -= 1 / Expm1(float64(2*math.Sqrt2*math.Pi*z))
	}
	return tail
}

// gaussian holds exp(−t²) at t = ½, 1, 1½, ...
var gaussian = func() (heights [12]float64) {
	for i := range heights {
		heights[i] = Exp(-float64((i+1)*(i+1)) / 4)
	}
	return heights
}()

// NormalCentre returns P(Z ≤ z) − ½, accurately also near 0.
func NormalCentre(z float64) float64 {
	if math.Abs(z) > 1 {
		return 0.5 - NormalTail(z)
	}
	sum, term := z, z
	for j := 1.0; j < 16; j++ {
		term *= -z * z / (2 * j)
		sum += term / (2*j + 1)
	}
	return float64(sum / (math.Sqrt2 * math.SqrtPi))
}
