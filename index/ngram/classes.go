package ngram

import (
	"math"

	"cairn/index/grammar"
	"cairn/index/internal/packed"
)

// A class model has n-grams of classes, and scores each word as its class. The names of the classes
// are words of the vocabulary too. One more table has a row for each word id, whose key is the word's class.

// Class is what a class model knows of a word. The zero value is for a word that has no class.
type Class struct {
	// ID is the class's name in the vocabulary.
	ID uint32
	// Emission is the logarithm of the word's probability within its class, as it was given.
	Emission float32
}

// valueEmission is the value of a row that has the bits of Class.Emission.
const valueEmission = 0

// AddClasses makes the model a class model. It takes a class for each word id from 0, and must come before Add.
func (w *Writer) AddClasses(classes []Class) error {
	for _, class := range classes {
		row := packed.Row{Key: class.ID}
		row.Values[valueEmission], _ = encodeValue(class.Emission, nil)
		if err := w.tables.Add(row); err != nil {
			return err
		}
	}
	index, err := w.tables.EndTable()
	w.footer.classes = &index
	return err
}

// HasClasses reports whether the model is a class model.
func (m *Model) HasClasses() bool { return m.trie != nil && m.trie.classes != nil }

// ClassOf returns a word's class. In a model of words, each word is its own class.
func (m *Model) ClassOf(word uint32) Class {
	if !m.HasClasses() {
		return Class{ID: word}
	}
	row, _ := m.trie.classes.Row(word)
	return Class{row.Key, math.Float32frombits(row.Values[valueEmission])}
}

// Emissions returns the sum of the emissions of a target's words.
func (m *Model) Emissions(target []grammar.Symbol) (sum float64) {
	for _, s := range target {
		if s.Kind() == grammar.Word {
			sum += float64(m.ClassOf(s.ID()).Emission)
		}
	}
	return sum
}

// lookupClasses is Lookup for a class model.
func (m *Model) lookupClasses(context []uint32, word uint32, backoffs *[MaxOrder]float32) Match {
	var classes [MaxOrder]uint32
	context = context[:min(len(context), m.Order()-1)]
	for i, earlier := range context {
		classes[i] = m.ClassOf(earlier).ID
	}
	return m.trie.lookup(classes[:len(context)], m.ClassOf(word).ID, backoffs)
}
