package align

// trellis works out how likely each link of one direction is, by the forward-backward algorithm.
type trellis struct {
	words, states int
	// moves has the probability of going from each state to each other, and lastly to the end.
	moves matrix
	// emissions has the probability of each word given each position. Position 0 is null.
	emissions matrix
	// forward has the probability of being in each state after each number of words. Each row is
	// divided by its scale, so that it sums to 1.
	forward matrix
	scales  []float64
	// posteriors has the result: the probability that each word is explained by each position.
	posteriors matrix
	// taken has how often each move is expected to be made.
	taken matrix

	backward, earlier, arriving []float64 // scratch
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

// reset prepares for explaining some words by some others. The caller then fills in the emissions.
func (t *trellis) reset(words, others int, weights *jumps[float64]) {
	t.words = words
	t.states = others + 1
	t.emissions.reset(words, t.states)
	t.moves.reset(t.states, t.states+1)
	for from := range t.states {
		row := t.moves.row(from)
		for to := 1; to < len(row); to++ {
			row[to] = *weights.at(from, to)
		}
		normalize(row)
	}
}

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

func (t *trellis) goForward() {
	t.forward.reset(t.words+1, t.states)
	t.forward.row(0)[0] = 1
	t.scales = t.scales[:0]
	for i := range t.words {
		before := t.forward.row(i)
		after := t.forward.row(i + 1)
		for from, p := range before {
			moves := t.moves.row(from)[:len(after)]
			for to := range after {
				after[to] += p * moves[to]
			}
		}
		emissions := t.emissions.row(i)
		for to := range after {
			after[to] = after[to]*emissions[to] + before[to]*emissions[0]
		}
		t.scales = append(t.scales, normalize(after))
	}
}

// goBackward fills in posteriors and taken.
func (t *trellis) goBackward() {
	t.posteriors.reset(t.words, t.states)
	t.taken.reset(t.states, t.states+1)
	t.startAtEnd()
	t.earlier = zeros(t.earlier, t.states)
	t.arriving = zeros(t.arriving, t.states)
	for i := t.words - 1; i >= 0; i-- {
		t.stepBack(i)
		t.backward, t.earlier = t.earlier, t.backward
	}
}

// startAtEnd sets backward for when all words are explained, and only the move to the end is left.
func (t *trellis) startAtEnd() {
	end := t.states
	last := t.forward.row(t.words)
	total := 0.0
	for from, p := range last {
		total += p * t.moves.row(from)[end]
	}
	t.backward = zeros(t.backward, t.states)
	for from, p := range last {
		t.backward[from] = t.moves.row(from)[end] / total
		t.taken.row(from)[end] = p * t.backward[from]
	}
}

// stepBack takes backward, the scaled probability of all after word i given each state, and
// sets earlier to the same probability with word i included.
func (t *trellis) stepBack(i int) {
	emissions := t.emissions.row(i)
	posteriors := t.posteriors.row(i)
	arriving := t.arriving
	for to := range arriving {
		arriving[to] = emissions[to] * t.backward[to] / t.scales[i]
	}
	for from, p := range t.forward.row(i) {
		rest := emissions[0] * t.backward[from] / t.scales[i]
		posteriors[0] += p * rest
		moves := t.moves.row(from)[:len(arriving)]
		taken := t.taken.row(from)[:len(arriving)]
		for to, onward := range arriving {
			way := moves[to] * onward
			rest += way
			taken[to] += p * way
			posteriors[to] += p * way
		}
		t.earlier[from] = rest
	}
}
