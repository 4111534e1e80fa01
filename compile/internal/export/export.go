// Package export has what the toolkits' writers share: it walks a compiled model and
// works out what must be written for another toolkit to score as the model does.
// It knows no toolkit itself.
package export

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
)

// Target is a toolkit that a model can be written for. Its values can be compared.
type Target interface {
	// String returns the toolkit's name.
	String() string
	Abilities() Abilities
	// Word and Label adapt the words and labels of a model that came from another toolkit.
	Word(word string) string
	Label(name string) string
	// Writes reports whether Line writes the named dialect, or one with the same special tokens.
	Writes(dialect string) bool
	// Reserves reports whether Config may give a feature of its own this name.
	Reserves(feature string) bool
	// Line spells a rule of table t, and weighs its features.
	Line(w *Writer, t int, r *grammar.Rule) string
	// Config adds a config to s's files, with any others that it needs, and returns its name.
	Config(s *System) string
}

// Abilities says what a toolkit can express.
type Abilities struct {
	// Markers says that its rules translate <s> and </s>.
	Markers bool
	// CountsRules says that it has a feature which counts every rule.
	CountsRules bool
	// UnaryRules and TableLimit say that it applies unary rules, and a table limit.
	UnaryRules, TableLimit bool
	// It can copy only unknown words; no words at all; words under several labels.
	CopiesOnlyUnknown, CopiesNothing, CopiesUnderLabels bool
	// FeatureSyntax holds the characters that cannot be in a feature's name.
	FeatureSyntax string
}

// Writer spells the rules of one model for one toolkit.
type Writer struct {
	*index.Model
	// Foreign says that the model came from another toolkit.
	Foreign bool

	to      Target
	can     Abilities
	guarded bool // whether any label asks for a source label
	reader  *index.Reader
	words   map[uint32]string
	vectors map[string]index.Vector
	// fold, for a whole system, computes the counters that must be put on the rules.
	fold *index.Scorer
	// weights collects the weight of each feature under its written name, in order.
	weights []weight
	weighed map[string]bool

	// For escape.go:
	warn       func(error)
	sameSyntax bool
	features   map[string]string
	reported   map[string]bool
}

type weight struct {
	name   string
	values []float64
}

// NewWriter returns a writer for a model that came from one toolkit and is to be
// written for another, or the same. warn is told what the toolkit cannot express. The
// caller must Close the writer.
func NewWriter(m *index.Model, from, to Target, warn func(error)) (*Writer, error) {
	if m.Spec.Input.Tree && to != from {
		return nil, fmt.Errorf("the model has tree rules from %s, which %s text cannot express; leave out --dialect", from, to)
	}
	w := &Writer{
		Model: m, Foreign: to != from, to: to, can: to.Abilities(), reader: m.NewReader(),
		words: map[uint32]string{}, vectors: m.Vectors(), weighed: map[string]bool{},
		warn: warn, features: map[string]string{}, reported: map[string]bool{},
	}
	w.sameSyntax = w.fromSameSyntax()
	w.guarded = slices.ContainsFunc(m.Labels, func(name string) bool { return index.ParseGuard(name).Source != "" })
	return w, nil
}

// Close releases the writer, but not its model.
func (w *Writer) Close() { w.reader.Close() }

// NoteWeights notes a feature's weights for the config, unless it has some already.
func (w *Writer) NoteWeights(name string, values ...float64) {
	if !w.weighed[name] {
		w.weighed[name] = true
		w.weights = append(w.weights, weight{name, values})
	}
}

// Word spells a word.
func (w *Writer) Word(s grammar.Symbol) string {
	word, ok := w.words[s.ID()]
	if !ok {
		word = w.reader.Word(s.ID())
		if w.Foreign {
			word = w.to.Word(input.Unescape(word, &w.Spec.Input))
		}
		word = w.safeWord(word)
		w.words[s.ID()] = word
	}
	return word
}

// LabelName spells a label.
func (w *Writer) LabelName(id uint32) string {
	name, _ := w.WrittenLabel(id)
	if w.Foreign {
		return w.safeLabel(w.to.Label(name))
	}
	return name
}

// editor returns the rules to write in place of a stored rule.
type editor func(*grammar.Rule) []*grammar.Rule

func unchanged(r *grammar.Rule) []*grammar.Rule { return []*grammar.Rule{r} }

func (w *Writer) writeTable(ctx context.Context, to io.Writer, t int, edit editor) error {
	out := bufio.NewWriter(to)
	for stored := range w.reader.Rules(t, nil) {
		for _, r := range edit(stored) {
			line := w.to.Line(w, t, r)
			if err := cmp.Or(w.reader.Err(), ctx.Err()); err != nil {
				return err
			}
			if _, err := out.WriteString(line + "\n"); err != nil {
				return err
			}
		}
	}
	return cmp.Or(w.reader.Err(), out.Flush())
}

// WriteRules writes the rules of every table but the glue.
func (w *Writer) WriteRules(ctx context.Context, to io.Writer) error {
	for t, spec := range w.Spec.Tables {
		if spec.Glue {
			continue
		}
		if err := w.writeTable(ctx, to, t, unchanged); err != nil {
			return err
		}
	}
	return nil
}

// SourceLabel returns the source label that a label asks for, or "".
func (w *Writer) SourceLabel(id uint32) string { return index.ParseGuard(w.Labels[id]).Source }

// HasSourceLabels reports whether any label asks for a source label.
func (w *Writer) HasSourceLabels() bool { return w.guarded }
