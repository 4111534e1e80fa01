package forest

import (
	"math"

	"cairn/decode/internal/arena"
)

// Wants says, during an outside pass, which labels of the current cell are part of
// a good enough derivation, and so how bad an edge into each may be.
type Wants struct {
	byLabel []want
	cut     float32 // what an edge's deficit must be under
}

type want struct {
	deficit float32 // +Inf if the label is not wanted
	// floor is the least slack. It is just above 0 until the label has its best
	// edge, which is kept whatever is pruned.
	floor float32
}

const justAboveZero = 1e-30

func unwanted() want { return want{deficit: float32(math.Inf(1))} }

// Reset wants none of so many labels, and will want edges with a deficit under cut.
func (w *Wants) Reset(labels int, cut float32) {
	w.byLabel = arena.Fill(w.byLabel, max(labels, 1), unwanted())
	w.cut = cut
}

// Add wants a label that has the given deficit.
func (w *Wants) Add(label uint32, deficit float32) { w.byLabel[label] = want{deficit, justAboveZero} }

// Remove stops wanting a label.
func (w *Wants) Remove(label uint32) { w.byLabel[label] = unwanted() }

// Deficit returns a wanted label's deficit.
func (w *Wants) Deficit(label uint32) float32 { return w.byLabel[label].deficit }

// Slack returns the loss that an edge into label must stay under. It is not
// positive if no edge is wanted.
func (w *Wants) Slack(label uint32) float32 {
	wanted := &w.byLabel[label]
	if slack := w.cut - wanted.deficit; slack > wanted.floor {
		return slack
	}
	return wanted.floor
}

// takeBest reports whether an edge is the first best edge into its label.
func (w *Wants) takeBest(label uint32, loss float32) bool {
	wanted := &w.byLabel[label]
	if loss > 0 || wanted.floor == 0 {
		return false
	}
	wanted.floor = 0
	return true
}
