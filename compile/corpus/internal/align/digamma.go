package align

import "math"

// digamma is the derivative of ln Γ, for x above 0. The standard library lacks it, and gonum
// is kept out of the product. It uses ψ(x) = ψ(x+1) - 1/x until the asymptotic series is accurate.
func digamma(x float64) (sum float64) {
	const large = 10
	for ; x < large; x++ {
		sum -= 1 / x
	}
	s := 1 / (x * x)
	return sum + math.Log(x) - 1/(2*x) - s*(1.0/12-s*(1.0/120-s*(1.0/252-s/240)))
}
