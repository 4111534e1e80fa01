// Package index defines what a model stores: the rule trie, the vocabulary and
// the description of both. Writer builds them from sorted rules; Model and
// Reader load them on demand. docs/format.md describes every record.
package index

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"cairn/index/grammar"
	"cairn/index/text"
)

// Key prefixes, in the order in which Writer must write them.
const (
	keyPairs     = 'A' // + page: some pairs of the memory
	keyGrams     = 'G' // + bucket: the pairs that have each of some grams
	keyWordTable = 'L' // + bucket: the translations of some words
	keyTrie      = 'n' // + id: a trie node with its small subtrees, or a page of rules
	keyCold      = 'r' // + number: the cold parts of some rules
	keySequences = 's' // + page: binary rules of the sequence symbols
	keyFeatures  = 't' // alone: the number of paged features; + page: some of them
	keyWords     = 'v' // + page: the spellings of consecutive ids
	keyWordID    = 'w' // + spelling: the word's id
	keyMeta      = 'z'
)

const pageLength = 128 // entries in a page of words, sequences or features

func numberedKey(buf *[5]byte, prefix byte, n uint32) []byte {
	buf[0] = prefix
	binary.BigEndian.PutUint32(buf[1:], n)
	return buf[:]
}

var errRecord = errors.New("a record is malformed")

// Form is the normal form of the source sides in the trie.
type Form uint8

// The forms (DeNero et al. 2009, §3).
const (
	Flat Form = iota // as written
	LNF              // lexical normal form
	ALNF             // anchored lexical normal form
)

func (f Form) String() string { return [...]string{"flat", "lnf", "alnf"}[f] }

// Meta describes a model. It is the only record that is read whole at start.
type Meta struct {
	Spec   grammar.Spec
	Form   Form
	Tables []Table // one for each of Spec.Tables
	// Features lists the features by id, the dense features first. OpenLazily may leave
	// out the sparse features; Feature and FeatureCount always know them all.
	Features []Feature
	Labels   []string // sorted; a label's id is its position
	// UnaryRank orders labels so that no unary rule leads to a lower rank; the
	// labels of a cycle share theirs. It is empty when no rule is unary.
	UnaryRank []uint32
	Words     uint32
	// Sequences is the number of sequence symbols, whose ids follow the labels'.
	Sequences uint32
	// Coarse maps each label to the label that stands for it in the coarse
	// grammar, or to Excluded. It is empty when there is no coarse grammar.
	Coarse []int32
	// Shallow is the depth limit that the rules were rewritten for, or 0.
	Shallow   int
	Quantized bool
	// Hot says that the tries hold only what a search needs of each rule; see Reader.NextHot.
	Hot bool
	// Memory describes the sentence pairs that the model keeps, if any.
	Memory Memory

	paged *pagedFeatures // the features that follow Features, or nil
}

// Excluded marks a label that the coarse grammar leaves out.
const Excluded = -1

// Table is what the compiler found out about a rule table.
type Table struct {
	Root  uint32   // the record of its trie's root
	Dense []uint32 // the feature of each unnamed number
	Rules int64
}

// Feature is one weighted value. Consecutive features of one name are the
// components of a vector.
type Feature struct {
	Name   string
	Weight float64
	// Sparse marks a feature that rules carry by name.
	Sparse   bool
	Codebook grammar.Codebook // in a quantised model
}

// Sequence is the binary rule that builds a sequence symbol.
type Sequence struct {
	Left, Right uint32 // labels or earlier sequence symbols
	Coarse      bool   // whether the coarse grammar has the symbol
}

// ParsesManyLabels reports whether a span of the input can have many labels, as under a string-to-tree grammar.
func (m *Meta) ParsesManyLabels() bool {
	const fewLabels = 8
	return !m.Spec.Input.Tree && len(m.Labels) > fewLabels
}

// Label returns the id of the named label.
func (m *Meta) Label(name string) (uint32, bool) {
	i, ok := slices.BinarySearch(m.Labels, name)
	return uint32(i), ok
}

// Vector is the range of features that share a name.
type Vector struct{ First, Length int }

// Vectors returns the features by name.
func (m *Meta) Vectors() map[string]Vector {
	out := make(map[string]Vector, len(m.Features))
	for i, f := range m.Features {
		v, ok := out[f.Name]
		if !ok {
			v.First = i
		}
		v.Length++
		out[f.Name] = v
	}
	return out
}

// maxWeight keeps sums of scores within float32.
const maxWeight = 1e15

// Weights returns the compiled weights overlaid with the given weights. It also returns
// the given weights that name no feature.
func (m *Meta) Weights(given []text.Weight) (weights []float64, unknown []text.Weight, err error) {
	for _, f := range m.Features {
		weights = append(weights, f.Weight)
	}
	vectors := m.Vectors()
	for _, w := range given {
		v, ok := vectors[w.Name]
		if !ok {
			unknown = append(unknown, w)
			continue
		}
		if err := overlay(weights[v.First:v.First+v.Length], w); err != nil {
			return nil, nil, err
		}
	}
	return weights, unknown, nil
}

// overlay replaces the weights of one feature with the given weights.
func overlay(weights []float64, given text.Weight) error {
	if len(given.Values) != len(weights) {
		return given.Errorf("%s is given %d weights but has %d values; give one weight for each", given.Name, len(given.Values), len(weights))
	}
	for i, value := range given.Values {
		if math.Abs(value) > maxWeight {
			return given.Errorf("the weight of %s is beyond ±%g; scale it down", given.Name, maxWeight)
		}
		if !math.IsNaN(value) {
			weights[i] = value
		}
	}
	return nil
}

// check verifies the references between the parts of m.
func (m *Meta) check() error {
	labels := len(m.Labels)
	ok := m.Form <= ALNF && len(m.Tables) == len(m.Spec.Tables) &&
		(len(m.UnaryRank) == 0 || len(m.UnaryRank) == labels) && (len(m.Coarse) == 0 || len(m.Coarse) == labels) &&
		!slices.ContainsFunc(m.Coarse, func(c int32) bool { return c < Excluded || int(c) >= labels })
	for _, t := range m.Tables {
		ok = ok && !slices.ContainsFunc(t.Dense, func(f uint32) bool { return int(f) >= len(m.Features) })
	}
	for _, c := range m.Spec.Counters {
		ok = ok && c.Component >= 0 && (!c.IsOfLM() || 0 <= c.Arg && c.Arg < len(m.Spec.LMs))
	}
	if !ok {
		return errRecord
	}
	return nil
}
