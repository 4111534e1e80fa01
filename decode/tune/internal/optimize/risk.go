package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"

	"cairn/decode/bleu"
	"cairn/decode/internal/softmax"
)

// Risk is minimum risk training (Smith and Eisner 2006). It takes each list for a distribution, in
// which a candidate is the likelier the higher it scores, and climbs the gradient of the BLEU of the
// expected counts. That is smooth, so it follows no single sentence's luck as MERT does.
//
//	scores      -3.0   -3.4   -5.0
//	shares      0.73   0.27   0.00     at a sharpness of 2.5
//
// Unlike in the paper, the sharpness is fixed, and the weights stay near the weights that the lists were found with.
func Risk(ctx context.Context, p Problem) ([]float64, error) {
	const (
		steps    = 40
		momentum = 0.6
		// These are for weights of size 1.
		sharpness = 7
		stride    = 0.02 // the first step's
		maxStep   = 0.3
	)
	size := cmp.Or(p.size(p.Weights), 1)
	e := expectation{lists: p.Lists, sharpness: sharpness / size}
	weights := slices.Clone(p.Weights)
	velocity := make([]float64, len(weights))
	for step := 0; step < steps && ctx.Err() == nil; step++ {
		addScaled(velocity, velocity, momentum-1)
		addScaled(velocity, p.uphill(weights, e.gradient(weights)), 1)
		addScaled(weights, velocity, stride*size*float64(steps-step)/steps)
		p.resize(weights, size)
		change := slices.Clone(weights)
		addScaled(change, p.Weights, -1)
		if distance := math.Sqrt(p.dot(change, change)); distance > maxStep*size {
			addScaled(weights, change, maxStep*size/distance-1)
		}
	}
	return weights, ctx.Err()
}

// dot is the product of two vectors of weights, with each weight measured by how much it spreads the scores.
func (p *Problem) dot(a, b []float64) (sum float64) {
	for feature, spread := range p.Spreads {
		sum += a[feature] * b[feature] * spread * spread
	}
	return sum
}

// uphill returns the steepest direction of length 1 in that measure, apart from scaling all weights.
func (p *Problem) uphill(weights, gradient []float64) []float64 {
	direction := make([]float64, len(weights))
	free := make([]float64, len(weights))
	for feature, spread := range p.Spreads {
		if spread > 0 {
			direction[feature] = gradient[feature] / (spread * spread)
			free[feature] = weights[feature]
		}
	}
	addScaled(direction, free, -p.dot(direction, free)/cmp.Or(p.dot(free, free), 1))
	length := cmp.Or(math.Sqrt(p.dot(direction, direction)), 1)
	for feature := range direction {
		direction[feature] /= length
	}
	return direction
}

// expectation works out BLEU's gradient under the distributions.
type expectation struct {
	lists     Lists
	sharpness float64
	// shares has each candidate's, a list at a time.
	shares []float64
}

// counts fills in the shares, and returns the expected counts.
func (e *expectation) counts(weights []float64) (expected bleu.Counts) {
	e.shares = e.shares[:0]
	for _, list := range e.lists {
		for i := range list {
			e.shares = append(e.shares, e.sharpness*list[i].score(weights))
		}
		shares := e.shares[len(e.shares)-len(list):]
		softmax.Normalize(shares)
		for i := range shares {
			expected.Add(&list[i].Counts, shares[i])
		}
	}
	return expected
}

// slopesAt returns how fast the logarithm of BLEU grows with each count. The corner of the brevity
// penalty is rounded off.
func slopesAt(c *bleu.Counts) (slopes bleu.Counts) {
	const cornerWidth = 0.003 // of the ratio of the lengths
	orders := float64(len(c.Matched))
	for n := range c.Matched {
		slopes.Matched[n] = 1 / (orders * max(c.Matched[n], 1))
		slopes.Total[n] = -1 / (orders * max(c.Total[n], 1))
	}
	length := max(c.Total[0], 1)
	ratio := c.Reference / length
	shortness := 1 / (1 + math.Exp((1-ratio)/cornerWidth)) // near 1 where the penalty applies, and else near 0
	slopes.Total[0] += shortness * ratio / length
	slopes.Reference = -shortness / length
	return slopes
}

func gainOf(c, slopes *bleu.Counts) float64 {
	gain := slopes.Reference * c.Reference
	for n := range c.Matched {
		gain += slopes.Matched[n]*c.Matched[n] + slopes.Total[n]*c.Total[n]
	}
	return gain
}

// gradient returns the gradient of the logarithm of BLEU, over the sharpness. For each feature it is the
// covariance with the gain, summed over the lists.
func (e *expectation) gradient(weights []float64) []float64 {
	expected := e.counts(weights)
	slopes := slopesAt(&expected)
	gradient := make([]float64, len(weights))
	shares := e.shares
	for _, list := range e.lists {
		mean := 0.0
		for i := range list {
			mean += shares[i] * gainOf(&list[i].Counts, &slopes)
		}
		for i := range list {
			advantage := shares[i] * (gainOf(&list[i].Counts, &slopes) - mean)
			for _, v := range list[i].Features {
				gradient[v.Feature] += advantage * float64(v.Value)
			}
		}
		shares = shares[len(list):]
	}
	return gradient
}
