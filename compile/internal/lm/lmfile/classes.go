package lmfile

import (
	"errors"

	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/index/text"
)

// ClassSyntax is a way to write the map from words to classes, which has a word on each line.
type ClassSyntax int

// The syntaxes.
const (
	// WordAndClass is Joshua's. Any further fields mean nothing, and the sentence markers are as other words.
	WordAndClass ClassSyntax = iota
	// ClassWordAndEmission is cdec's. Each sentence marker is its own class.
	ClassWordAndEmission
)

// ReadClasses returns the class of each word id. It adds the words and the names of the classes to the vocabulary.
func ReadClasses(in *text.Reader, syntax ClassSyntax, words *vocab.Table) ([]ngram.Class, error) {
	classes := make([]ngram.Class, words.Len())
	if syntax == ClassWordAndEmission {
		classes[grammar.Begin].ID = grammar.Begin
		classes[grammar.End].ID = grammar.End
	}
	var fields [][]byte
	entries := 0
	for in.ScanValid() {
		fields = text.AppendWords(fields[:0], in.Text)
		if len(fields) == 0 {
			continue
		}
		word, class, err := parseClass(fields, syntax, words)
		if err != nil {
			return nil, in.At(err)
		}
		classes = append(classes, make([]ngram.Class, words.Len()-len(classes))...)
		if old := classes[word]; old.ID != grammar.Unknown && old != class {
			return nil, in.Errorf("the word %.40q has the class %.40q already; give each word one line", words.Word(word), words.Word(old.ID))
		}
		classes[word] = class
		entries++
	}
	if in.Err() == nil && entries == 0 {
		return nil, text.FileError(in.Name, errors.New("the map of classes is empty; check the step that made it"))
	}
	return classes, in.Err()
}

func parseClass(fields [][]byte, syntax ClassSyntax, words *vocab.Table) (word uint32, class ngram.Class, err error) {
	if syntax == WordAndClass {
		if len(fields) < 2 {
			return 0, class, errors.New("expected a word and its class")
		}
		word = words.Add(fields[0])
		return word, ngram.Class{ID: words.Add(fields[1])}, nil
	}
	const expected = "expected a class, a word, and the logarithm of the word's probability in that class"
	if len(fields) != 3 {
		return 0, class, errors.New(expected)
	}
	if class.Emission, err = logValue(fields[2]); err != nil {
		return 0, class, errors.New(expected + ", which is " + err.Error())
	}
	class.ID = words.Add(fields[0])
	return words.Add(fields[1]), class, nil
}
