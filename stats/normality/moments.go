package normality

import (
	"errors"
	"math"

	"simstudy/internal/num/portable"
)

// ErrTooFew is the error of Lilliefors' and Jarque and Bera's tests for a small sample.
var ErrTooFew = errors.New("the test takes at least 5 observations")

// standardize returns the mean of x, and its standard deviation with the divisor n.
func standardize(x []float64) (mean, sd float64, err error) {
	if len(x) < 5 {
		return 0, 0, ErrTooFew
	}
	n := float64(len(x))
	for _, v := range x {
		mean += v - x[0]
	}
	mean = x[0] + mean/n
	for _, v := range x {
		sd = portable.MulAdd(v-mean, v-mean, sd)
	}
	if sd = math.Sqrt(sd / n); sd <= 10*0x1p-52*math.Abs(mean) {
		return 0, 0, ErrConstant
	}
	return mean, sd, nil
}

// JarqueBera returns n (S²/6 + (K − 3)²/24), where the skewness S and the kurtosis
// K have the divisor n. For normal data its law tends, slowly, to χ² on 2 degrees of freedom.
func JarqueBera(x []float64) (float64, error) {
	mean, sd, err := standardize(x)
	if err != nil {
		return 0, err
	}
	var third, fourth float64
	for _, v := range x {
		z := (v - mean) / sd
		square := float64(z * z)
		third, fourth = portable.MulAdd(square, z, third), portable.MulAdd(square, square, fourth)
	}
	n := float64(len(x))
	skewness, excess := third/n, fourth/n-3
	return n * (skewness*skewness/6 + excess*excess/24), nil
}
