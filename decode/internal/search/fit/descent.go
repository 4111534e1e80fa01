//go:build fitting

package main

import (
	"log"
	"math"
	"math/rand/v2"

	"cairn/decode"
)

// The fit is a descent by simultaneous perturbation (SPSA). A nudge makes every number a little
// larger or smaller, at random. A sentence is searched with the nudge and with its opposite, and
// each number moves towards the side that had the lower cost:
//
//	cost = work ÷ mean work − exchange × score ÷ goal
//
// Work counts operations and not seconds, so a fit gives the same numbers on any machine.

const (
	// exchange is the share of the work that goes if the gap grows by a like share, as measured:
	// twice the gap takes about 2^-0.55 times the work.
	exchange = 0.55
	// A nudge changes each number's logarithm by nudgeSize, and a step by about stepSize at most.
	nudgeSize = 0.1
	stepSize  = 0.02
	// Over the last so many steps, the step size falls to 0.
	coolingSteps = 120
	// In a step, each set tries so many nudges on each of so many sentences.
	nudgesPerSentence = 2
	sentencesPerStep  = 12
	// mostCost bounds what one pair of searches can say, so that no one sentence steers the fit.
	mostCost = 30
)

// level is a pop limit at which the numbers are fitted.
type level struct {
	popLimit int
	// looser is how many times the set's goal its gap may be.
	looser float64
}

// Search errors are rare at the usual pop limit, so most of the evidence comes from lower limits.
func levels() []level { return []level{{100, 8}, {300, 3}, {1000, 1}} }

// sampler finds out what one set says about the numbers.
type sampler struct {
	*devSet
	random *rand.Rand
	// meanWork is a running mean for one sentence.
	meanWork map[level]float64
	// slopes holds, by number, this step's sum of how the cost changed as the number grew.
	slopes []float64
}

// fit improves a trial's numbers, apart from any that are 0.
func fit(sets []*devSet, trial decode.Trial, steps int) decode.Trial {
	fields := numbersOf(&trial.Numbers)
	var samplers []*sampler
	for i, set := range sets {
		samplers = append(samplers, &sampler{set, rand.New(rand.NewPCG(1, uint64(i))), map[level]float64{}, make([]float64, len(fields))})
	}
	squares := 0.0 // the sum of all slopes' squares, which gives their scale
	for step := range steps {
		inParallel(sets, func(i int, _ *devSet) { samplers[i].step(trial) })
		slopes := make([]float64, len(fields))
		for i := range slopes {
			for _, s := range samplers {
				slopes[i] += s.slopes[i]
			}
			squares += slopes[i] * slopes[i]
		}
		scale := math.Sqrt(squares/float64((step+1)*len(fields))) + 1e-9
		size := stepSize * min(float64(steps-step)/coolingSteps, 1)
		for i, field := range fields {
			*field.value *= float32(math.Exp(-size * slopes[i] / scale))
		}
		if (step+1)%20 == 0 {
			log.Printf("step %d: %s", step+1, spell(trial.Numbers))
		}
	}
	return trial
}

func (s *sampler) step(around decode.Trial) {
	clear(s.slopes)
	for range sentencesPerStep {
		s.sample(around, levels()[s.random.IntN(len(levels()))])
	}
}

// nudge has -1 or 1 for each number.
type nudge []float64

func nudged(trial decode.Trial, by nudge, direction float64) decode.Trial {
	for i, field := range numbersOf(&trial.Numbers) {
		*field.value *= float32(math.Exp(direction * by[i] * nudgeSize))
	}
	return trial
}

// sample adds what a random sentence says to the slopes.
func (s *sampler) sample(around decode.Trial, at level) {
	around.PopLimit = at.popLimit
	nudges := make([]nudge, nudgesPerSentence)
	var trials []decode.Trial
	for n := range nudges {
		for range s.slopes {
			nudges[n] = append(nudges[n], float64(2*s.random.IntN(2)-1))
		}
		trials = append(trials, nudged(around, nudges[n], 1), nudged(around, nudges[n], -1))
	}
	outcomes := s.try(s.random.IntN(len(s.sentences)), trials)
	if outcomes == nil {
		return
	}
	s.noteWork(at, float64(outcomes[0].Work))
	cost := func(o decode.Outcome) float64 {
		return float64(o.Work)/s.meanWork[at] - exchange*o.Score/(s.goal*at.looser)
	}
	for n, by := range nudges {
		rise := cost(outcomes[2*n]) - cost(outcomes[2*n+1])
		rise = min(max(rise, -mostCost), mostCost)
		for i := range s.slopes {
			s.slopes[i] += rise * by[i]
		}
	}
}

func (s *sampler) noteWork(at level, work float64) {
	const memory = 50 // sentences
	if s.meanWork[at] == 0 {
		s.meanWork[at] = work
	}
	s.meanWork[at] += (work - s.meanWork[at]) / memory
}
