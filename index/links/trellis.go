package links

import "slices"

// Trellis works out how likely each link of one direction is, by the forward-backward algorithm. Its time grows
// with the product of the two lengths. The zero value is ready for Reset.
type Trellis struct {
	// Taken is how often a jump of each width is expected to be made.
	Taken Jumps[float64]

	// states counts the start and each position. The place after the last state is the end.
	words, states int
	weights       *Jumps[float64]
	// shares has, for each state, 1 over the sum of the weights of the jumps from there.
	shares []float64
	// emissions has the probability of each word given each position. Position 0 is null.
	emissions matrix
	// forward has the probability of being in each state after each number of words. Each row is
	// divided by its scale, so that it sums to 1.
	forward matrix
	scales  []float64
	// posteriors has the result: the probability that each word is explained by each position.
	posteriors matrix

	backward, leaving, arriving, spreading []float64 // scratch
}

type matrix struct {
	cells   []float64
	columns int
}

func zeros(reused []float64, size int) []float64 { return append(reused[:0], make([]float64, size)...) }

func (m *matrix) reset(rows, columns int) {
	m.cells = zeros(m.cells, rows*columns)
	m.columns = columns
}

func (m *matrix) row(i int) []float64 { return m.cells[i*m.columns:][:m.columns] }

// normalize divides some numbers by their sum, which it returns.
func normalize(row []float64) (sum float64) {
	for _, p := range row {
		sum += p
	}
	for i := range row {
		row[i] /= sum
	}
	return sum
}

// Reset prepares for explaining some words by some others. The caller then fills in the emissions.
func (t *Trellis) Reset(words, others int, weights *Jumps[float64]) {
	t.words = words
	t.states = others + 1
	t.weights = weights
	t.emissions.reset(words, t.states)
	targets := zeros(t.arriving, t.states+1)
	for to := 1; to < len(targets); to++ { // no jump leads to the start
		targets[to] = 1
	}
	back := weights.reversed()
	t.shares = zeros(t.shares, t.states+1)
	spread(t.shares, targets, &back)
	t.shares = t.shares[:t.states]
	for from, sum := range t.shares {
		t.shares[from] = 1 / sum
	}
	t.arriving = targets
}

// Emissions returns the probabilities of a word given null, and then given each of the other words.
func (t *Trellis) Emissions(word int) []float64 { return t.emissions.row(word) }

// Posteriors returns the probabilities that a word is explained by null, and then by each of the other words.
func (t *Trellis) Posteriors(word int) []float64 { return t.posteriors.row(word) }

// Infer fills in the posteriors and Taken.
func (t *Trellis) Infer() {
	t.goForward()
	t.goBackward()
}

// leave sets leaving to each state's probability after some words, times its share.
func (t *Trellis) leave(words int) {
	t.leaving = zeros(t.leaving, t.states)
	for from, p := range t.forward.row(words) {
		t.leaving[from] = p * t.shares[from]
	}
}

// The forward pass keeps in posteriors the probability of jumping to each position, for the backward pass to finish.
func (t *Trellis) goForward() {
	t.forward.reset(t.words+1, t.states)
	t.posteriors.reset(t.words, t.states)
	t.forward.row(0)[0] = 1
	t.scales = t.scales[:0]
	for i := range t.words {
		t.leave(i)
		jumped := t.posteriors.row(i)
		spread(jumped, t.leaving, t.weights)
		jumped[0] = 0
		before := t.forward.row(i)
		after := t.forward.row(i + 1)
		emissions := t.emissions.row(i)
		for to := range after {
			after[to] = jumped[to]*emissions[to] + before[to]*emissions[0]
		}
		t.scales = append(t.scales, normalize(after))
	}
}

func (t *Trellis) goBackward() {
	t.Taken = Jumps[float64]{}
	t.startAtEnd()
	back := t.weights.reversed()
	var products Jumps[float64]
	for i := t.words - 1; i >= 0; i-- {
		t.stepBack(i, &back)
		t.leave(i)
		countJumps(&products, t.leaving, t.arriving)
	}
	for width, product := range products {
		t.Taken[width] += product * t.weights[width]
	}
}

// startAtEnd sets backward for when all words are explained, and only the jump to the end is left.
func (t *Trellis) startAtEnd() {
	end := t.states
	last := t.forward.row(t.words)
	t.backward = zeros(t.backward, t.states)
	total := 0.0
	for from, p := range last {
		t.backward[from] = t.shares[from] * *t.weights.at(from, end)
		total += p * t.backward[from]
	}
	for from, p := range last {
		t.backward[from] /= total
		*t.Taken.at(from, end) += p * t.backward[from]
	}
}

// stepBack takes backward, the scaled probability of all after word i given each state, and
// makes it the same probability with word i included.
func (t *Trellis) stepBack(i int, back *Jumps[float64]) {
	emissions := t.emissions.row(i)
	posteriors := t.posteriors.row(i)
	t.arriving = zeros(t.arriving, t.states)
	for to := 1; to < t.states; to++ {
		t.arriving[to] = emissions[to] * t.backward[to] / t.scales[i]
		posteriors[to] *= t.arriving[to]
	}
	t.spreading = zeros(t.spreading, t.states)
	spread(t.spreading, t.arriving, back)
	for from, p := range t.forward.row(i) {
		byNull := emissions[0] * t.backward[from] / t.scales[i]
		posteriors[0] += p * byNull
		t.backward[from] = byNull + t.shares[from]*t.spreading[from]
	}
}

// Likeliest links each word of a side to its most probable partner, and skips words that null explains best.
func (t *Trellis) Likeliest(side Side) (links []Link) {
	for i := range t.words {
		posteriors := t.posteriors.row(i)
		if position := slices.Index(posteriors, slices.Max(posteriors)); position > 0 {
			var link Link
			link[side] = i
			link[side.Other()] = position - 1
			links = append(links, link)
		}
	}
	return links
}
