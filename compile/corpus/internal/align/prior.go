package align

import "math"

// prior says where a word's explanation is likely to be, before the words are looked at (§2).
// A word's place is its position, from 1, over its sentence's length. The distance of
// a link is the difference of two places, and its weight is exp(-tension × distance).
//
// With a tension of 4, the first of 2 words has place 0.5. Its links to 4 words have the
// distances 0.25, 0, 0.25 and 0.5, and so the probabilities 0.20, 0.53, 0.20 and 0.07.
type prior struct {
	words   int
	tension float64
	// places has the place of each word of the other sentence. rising and falling have exp(±tension × place).
	// With these a weight is a product, and needs no exponential of its own.
	places, rising, falling []float64
	row                     []float64
}

// reset prepares for explaining some words by some others.
func (p *prior) reset(words, others int, tension float64) {
	p.words = words
	p.tension = tension
	p.places = p.places[:0]
	p.rising = p.rising[:0]
	p.falling = p.falling[:0]
	for j := range others {
		place := placeOf(j, others)
		power := math.Exp(tension * place)
		p.places = append(p.places, place)
		p.rising = append(p.rising, power)
		p.falling = append(p.falling, 1/power)
	}
}

func placeOf(word, words int) float64 { return float64(word+1) / float64(words) }

func (p *prior) distance(i, j int) float64 { return math.Abs(placeOf(i, p.words) - p.places[j]) }

// weights returns the weights of a word's links, and their sum. They are valid until the next call.
func (p *prior) weights(i int) (row []float64, sum float64) {
	place := placeOf(i, p.words)
	rising := math.Exp(p.tension * place)
	falling := 1 / rising
	p.row = p.row[:0]
	for j, other := range p.places {
		weight := rising * p.falling[j]
		if other < place {
			weight = falling * p.rising[j]
		}
		p.row = append(p.row, weight)
		sum += weight
	}
	return p.row, sum
}

func (p *prior) meanDistance(i int) (mean float64) {
	row, sum := p.weights(i)
	for j, weight := range row {
		mean += weight * p.distance(i, j)
	}
	return mean / sum
}
