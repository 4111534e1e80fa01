package export

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"cairn/compile/internal/config"
	"cairn/index"
	"cairn/index/grammar"
)

// NoLimit stands for an unlimited span where 0 would not.
const NoLimit = 1000

// prohibitive is the score of a copy rule for a model that has none.
const prohibitive = -100

// Document is a small text file being written.
type Document []string

// Add adds a line.
func (d *Document) Add(format string, args ...any) { *d = append(*d, fmt.Sprintf(format, args...)) }

// Text returns the whole file.
func (d *Document) Text() string { return strings.Join(*d, "\n") + "\n" }

// AddWeights adds a line for each feature that has been weighed.
func (s *System) AddWeights(d *Document, separator string) {
	for _, w := range s.weights {
		var values []string
		for _, v := range w.values {
			values = append(values, strconv.FormatFloat(v+0, 'g', -1, 64))
		}
		d.Add("%s%s%s", w.name, separator, strings.Join(values, " "))
	}
}

// AddOwnSection adds what only Cairn does with the input, if the model has any of that.
func (s *System) AddOwnSection(d *Document) {
	if section := config.OwnText(&s.Spec.Input); section != "" && !s.Foreign {
		d.Add("%s", section)
	}
}

// ScoreOfEach returns the score of one of the things that the model counts.
func (s *System) ScoreOfEach(of grammar.Counted) float64 { return s.counted(of, 0) }

// counted is ScoreOfEach, with lm to select among the counters of language models.
func (s *System) counted(of grammar.Counted, lm int) (score float64) {
	for _, c := range s.Spec.Counters {
		if c.Of == of && (!c.IsOfLM() || c.Arg == lm) {
			score += c.Value * s.Features[s.vectors[c.Feature].First+c.Component].Weight
		}
	}
	return score
}

// CopyScores returns each fallback rule's label, and its score apart from what
// the toolkit counts itself.
func (s *System) CopyScores() (labels []string, scores []float64) {
	for _, r := range s.Spec.Fallback.Rules {
		score := 0.0
		if r.Feature != "" {
			score = r.Value * s.Features[s.vectors[r.Feature].First].Weight
		}
		s.eachFolded(index.NoTable, 1, nil, func(feature int, v float64) { score += v * s.Features[feature].Weight })
		id, _ := s.Label(r.Label)
		labels = append(labels, s.LabelName(id))
		scores = append(scores, score)
	}
	if len(labels) == 0 {
		return []string{"X"}, []float64{prohibitive}
	}
	return labels, scores
}

// CopyLabels weighs the copy rules' feature, which the toolkit gives the value
// penalty under one label. For several labels, it adds a file of them with their
// probabilities and returns the file's name.
func (s *System) CopyLabels(feature string, penalty float64) (label, file string) {
	labels, scores := s.CopyScores()
	if len(labels) == 1 {
		s.NoteWeights(feature, scores[0]/penalty)
		return labels[0], ""
	}
	scale := max(1, slices.Max(scores)/50, -slices.Min(scores)/50) // keeps each probability within float32
	var d Document
	for i, label := range labels {
		d.Add("%s %g", label, math.Exp(scores[i]/scale))
	}
	s.NoteWeights(feature, scale)
	s.Files["unknown-labels"] = d.Text()
	return "X", "unknown-labels"
}

// NoteInputWeights weighs the features that decoding may add, for the model's own toolkit.
// It comes after the toolkit's other features have been weighed.
func (s *System) NoteInputWeights() {
	for _, f := range s.Features {
		if !s.Foreign && f.Weight != 0 && s.vectors[f.Name].Length == 1 && s.Spec.Expects(f.Name) {
			s.NoteWeights(f.Name, f.Weight)
		}
	}
}

// NoteWeightsOf weighs one of the model's features as the model does.
func (s *System) NoteWeightsOf(feature string) {
	var weights []float64
	for _, f := range s.Features[s.vectors[feature].First:][:s.vectors[feature].Length] {
		weights = append(weights, f.Weight)
	}
	s.NoteWeights(feature, weights...)
}
