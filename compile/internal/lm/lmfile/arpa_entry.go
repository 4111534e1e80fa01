package lmfile

import (
	"bytes"
	"fmt"
	"slices"

	"cairn/compile/internal/lm/lmbuild"
	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/index/text"
)

// entryParser reads the lines of an ARPA file's sections, for one goroutine.
type entryParser struct {
	file      *arpa // only to be read, and not its Line
	collector *lmbuild.Collector

	tokens   [][]byte
	reversed []uint32

	firstPositive int // the line of the first positive log probability, or 0
	sawUnknown    bool
}

func (p *entryParser) errorf(line text.Line, format string, args ...any) error {
	return &text.Error{File: p.file.Name, Line: line.Number, Err: fmt.Errorf(format, args...)}
}

// parse splits a line into its words and its numbers.
func (p *entryParser) parse(line text.Line) (words [][]byte, e ngram.Entry, err error) {
	order := p.file.order
	p.tokens = text.AppendWords(p.tokens[:0], line.Text)
	if len(p.tokens) != order+1 && len(p.tokens) != order+2 {
		return nil, e, p.errorf(line, "the line has %d fields, but a %d-gram has a probability, %[2]d words and perhaps a back-off", len(p.tokens), order)
	}
	if e.Prob, err = logValue(p.tokens[0]); err != nil {
		return nil, e, p.errorf(line, "the probability is %w", err)
	}
	if len(p.tokens) == order+2 {
		if e.Backoff, err = logValue(p.tokens[order+1]); err != nil {
			return nil, e, p.errorf(line, "the back-off is %w", err)
		}
	}
	if e.Prob > 0 {
		e.Prob = 0
		if p.firstPositive == 0 {
			p.firstPositive = line.Number
		}
	}
	words = p.tokens[1 : order+1]
	for i, word := range words {
		if string(word) == "<UNK>" {
			words[i] = []byte(vocab.Unknown)
		}
	}
	return words, e, nil
}

func logValue(token []byte) (float32, error) {
	v, err := text.Number(token)
	if err != nil && bytes.EqualFold(token, []byte("-inf")) {
		return lmbuild.AbsentProb, nil
	}
	return float32(v), err
}

func (p *entryParser) addUnigram(line text.Line) error {
	words, entry, err := p.parse(line)
	if err != nil {
		return err
	}
	id, fresh := p.file.model.AddUnigram(words[0], entry)
	if !fresh {
		return p.errorf(line, "%w", &lmbuild.Duplicate{Words: string(words[0])})
	}
	p.sawUnknown = p.sawUnknown || id == grammar.Unknown
	return nil
}

// Line adds an n-gram of two or more words. It implements fanout.Worker.
func (p *entryParser) Line(line text.Line) error {
	words, entry, err := p.parse(line)
	if err != nil || len(words) > p.file.opts.MaxOrder {
		return err
	}
	model := p.file.model
	p.reversed = p.reversed[:0]
	for _, word := range words {
		id, ok := model.Words.ID(word)
		if !ok || !model.Knows(id) || id == grammar.Unknown && !p.file.unigrams.sawUnknown {
			return p.errorf(line, "the word %.40q is not among the unigrams; add it there", word)
		}
		p.reversed = append(p.reversed, id)
	}
	slices.Reverse(p.reversed)
	return p.collector.Add(p.reversed, entry.Prob, entry.Backoff, line.Number)
}
