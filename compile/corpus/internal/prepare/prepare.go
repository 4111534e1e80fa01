// Package prepare turns a corpus as people have it into clean, tokenised files.
//
// The inputs are read once, since they may be pipes. The pairs wait in temporary files:
//
//	read → learn each language's words → tokenise, skip, choose what to hold out → write
package prepare

import (
	"context"
	"io"
	"iter"
	"regexp"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/corpus/internal/extract"
	"cairn/compile/corpus/internal/layout"
	"cairn/compile/internal/extsort"
)

// Inputs are the texts to prepare.
type Inputs struct {
	Corpus layout.Rows
	// Dev, if not nil, has a source and its references in each row.
	Dev     layout.Rows
	LMTexts []layout.Rows
}

// Config says how.
type Config struct {
	Grammar extract.Grammar
	Limits  bitext.Limits
	// Learn is nil for text that is tokenised already.
	Learn func(lines iter.Seq[string]) func(line string) []string

	Threads   int
	Temporary func() (extsort.File, error)
	// Write makes an output file.
	Write func(name string, write func(io.Writer) error) error
	Warn  func(error)
	// Note gets the lines that show the first pair.
	Note     func(line string)
	Progress func(stage string, done, total int64)
}

// Result counts the pairs, and names the files.
type Result struct {
	Pairs        int64
	Skipped      bitext.Skipped
	Words, Sides [2]string
	Dev          []string
	DevSentences int
}

const (
	// LMFile is the name of the language model's text.
	LMFile = "lm-text"
	// MemoryFile has four lines for each pair: its source and its target as they were typed, and then as words. The
	// pairs to train on come first, and then the pairs that were kept from training for the sake of tuning.
	MemoryFile = "memory"
)

// IsOutput reports whether Run may write a file of this name.
func IsOutput(name string) bool {
	return regexp.MustCompile(`^(source|target|trees|` + LMFile + `|` + MemoryFile + `|dev\.(source|\d+))$`).MatchString(name)
}

// preparer is one run.
type preparer struct {
	Config
	Result
	// cut has each side's tokeniser.
	cut       [2]func(line string) []string
	held      heldOut
	unescaper *unescaper
}

// Run writes the files.
func Run(ctx context.Context, in Inputs, config Config) (Result, error) {
	p := &preparer{Config: config, unescaper: newUnescaper(config.Warn)}
	asRead, err := p.spoolCorpus(in.Corpus)
	if err != nil {
		return p.Result, err
	}
	if err := p.learn(ctx, asRead); err != nil {
		return p.Result, err
	}
	usable, candidates, err := p.tokenize(ctx, asRead)
	if err != nil {
		return p.Result, err
	}
	if in.Dev == nil {
		p.held = p.holdOut(candidates.chosen())
	} else if p.held, err = p.readDev(in.Dev); err != nil {
		return p.Result, err
	}
	if err := p.writeDev(); err != nil {
		return p.Result, err
	}
	err = p.writeCorpus(ctx, usable, in.LMTexts)
	return p.Result, err
}
