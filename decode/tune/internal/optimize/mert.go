package optimize

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"golang.org/x/sync/errgroup"
)

// Problem is what an optimiser is given.
type Problem struct {
	Lists Lists
	// Weights are the weights that the newest candidates were found with.
	Weights []float64
	// Spreads is Lists.Spreads.
	Spreads []float64
	Seed    uint64
	Threads int
}

// MERT is minimum error rate training (Och 2003): line searches, along each feature and along
// random directions (Cer et al. 2008), until none gains.
//
// The lists say little about weights far from the weights that they were found with. So, unlike the
// paper's, its steps are bounded and its random starts are near by. It returns the mean of the
// points that they lead to, which depends less on chance than the best of them (Cettolo et al. 2011).
// Only if that gains nothing does it look further away.
func MERT(ctx context.Context, p Problem) (weights []float64, err error) {
	for _, maxStep := range []float64{0.25, 2, 16} {
		weights, err = climbAround(ctx, p, maxStep)
		if err != nil || p.Lists.BLEU(weights) > p.Lists.BLEU(p.Weights) {
			return weights, err
		}
	}
	return p.Weights, nil
}

// climbAround takes the length of the longest step, relative to the size of the weights.
func climbAround(ctx context.Context, p Problem, maxStep float64) ([]float64, error) {
	const starts = 8
	ends := make([][]float64, starts)
	var group errgroup.Group
	group.SetLimit(p.Threads)
	for i := range ends {
		group.Go(func() (err error) {
			c := climber{Problem: p, random: rand.New(rand.NewPCG(p.Seed, uint64(i))), search: lineSearch{lists: p.Lists}}
			ends[i], err = c.climb(ctx, maxStep, i > 0)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	mean := slices.Clone(p.Weights)
	for _, end := range ends {
		for feature, w := range end {
			mean[feature] += (w - p.Weights[feature]) / starts
		}
	}
	// The mean of good points may lie in a valley between them.
	if p.Lists.BLEU(mean) <= p.Lists.BLEU(p.Weights) {
		return slices.MaxFunc(ends, func(a, b []float64) int { return cmp.Compare(p.Lists.BLEU(a), p.Lists.BLEU(b)) }), nil
	}
	return mean, nil
}

// climber goes uphill from one start. It measures weights by how much they spread the
// scores, which is a weight times its feature's spread.
type climber struct {
	Problem
	random *rand.Rand
	search lineSearch
}

// size is the length of a vector in that measure. No feature counts for more than twice the
// median one, since a penalty of -100 would otherwise be all of it.
func (p *Problem) size(weights []float64) (length float64) {
	var parts []float64
	for feature, w := range weights {
		if part := math.Abs(w * p.Spreads[feature]); part > 0 {
			parts = append(parts, part)
		}
	}
	slices.Sort(parts)
	for _, part := range parts {
		length = math.Hypot(length, min(part, 2*parts[len(parts)/2]))
	}
	return length
}

func (c *climber) climb(ctx context.Context, maxStep float64, fromRandom bool) ([]float64, error) {
	const (
		maxSweeps = 4
		leastGain = 0.01 // of a sweep, in BLEU
	)
	size := cmp.Or(c.size(c.Weights), 1)
	weights := slices.Clone(c.Weights)
	if fromRandom {
		addScaled(weights, c.randomDirection(), maxStep*size)
	}
	score := c.Lists.BLEU(weights)
	for range maxSweeps {
		before := score
		for _, direction := range c.directions() {
			if step, there := c.search.best(weights, direction, maxStep*size); there > score {
				addScaled(weights, direction, step)
				score = there
			}
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		if score-before < leastGain {
			break
		}
	}
	c.resize(weights, size) // which makes the ends comparable
	return weights, nil
}

// resize scales the weights of the features that vary. That changes no ranking by them.
func (p *Problem) resize(weights []float64, size float64) {
	scale := size / cmp.Or(p.size(weights), size)
	for feature, spread := range p.Spreads {
		if spread > 0 {
			weights[feature] *= scale
		}
	}
}

func addScaled(weights, direction []float64, step float64) {
	for feature, d := range direction {
		weights[feature] += step * d
	}
}

// directions returns a direction of size 1 along each feature that varies, and a few random directions, in random order.
func (c *climber) directions() (all [][]float64) {
	const randomDirections = 3
	for feature, spread := range c.Spreads {
		if spread > 0 {
			direction := make([]float64, len(c.Spreads))
			direction[feature] = 1 / spread
			all = append(all, direction)
		}
	}
	for range randomDirections {
		all = append(all, c.randomDirection())
	}
	c.random.Shuffle(len(all), reflect.Swapper(all))
	return all
}

func (c *climber) randomDirection() []float64 {
	direction := make([]float64, len(c.Spreads))
	for feature, spread := range c.Spreads {
		if spread > 0 {
			direction[feature] = c.random.NormFloat64() / spread
		}
	}
	size := cmp.Or(c.size(direction), 1)
	for feature := range direction {
		direction[feature] /= size
	}
	return direction
}
