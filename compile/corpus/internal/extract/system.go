package extract

import (
	"context"
	"maps"
	"slices"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/config"
	"cairn/compile/internal/extracted"
	"cairn/compile/internal/toolkit/moses"
	"cairn/compile/internal/toolkit/travatar"
	"cairn/index/grammar"
)

// RulesFile is the name of a system's table.
const RulesFile = "rules.gz"

// IsSystemFile reports whether a system of some grammar has a file of this name.
func IsSystemFile(name string) bool {
	return slices.Contains([]string{RulesFile, moses.GlueFile, moses.UnknownFile, moses.ConfigFile, travatar.ConfigFile}, name)
}

// ConfigFile returns the name of a system's config.
func (g Grammar) ConfigFile() string {
	if g == TreeToString {
		return travatar.ConfigFile
	}
	return moses.ConfigFile
}

// OtherFiles returns the contents of a system's files besides its rules, by name.
func OtherFiles(ctx context.Context, corpus *bitext.Corpus, c Config) (map[string]string, error) {
	system := &extracted.System{RulesFile: RulesFile, Extended: c.Extended}
	system.Input = grammar.Input{Raw: c.Raw, Guess: c.Extended && c.Grammar != TreeToString}
	if c.Extended {
		system.Input.Escapes = config.OwnEscapes()
	}
	switch c.Grammar {
	case TreeToString:
		return travatar.Files(system), nil
	case Hiero:
		return moses.HieroFiles(system), nil
	}
	l := labelSurvey{corpus: corpus, roots: map[string]bool{}, words: make([]wordUse, corpus.Words[bitext.Target].Len())}
	err := corpus.Each(ctx, func(done, total int64) { c.Progress("finding labels", done, total) }, l.add)
	system.Labels = corpus.Labels.Words()
	system.Roots = slices.Sorted(maps.Keys(l.roots))
	system.UnknownLabels = l.unknownLabels()
	return moses.SyntaxFiles(system), err
}

// labelSurvey collects what the glue and the unknown words need to know of the target's trees.
type labelSurvey struct {
	corpus *bitext.Corpus
	roots  map[string]bool
	words  []wordUse
}

type wordUse struct {
	count int64
	// label is the label of the highest node that has only this word, or else of the word's parent.
	label uint32
}

func (l *labelSurvey) add(pair *bitext.Pair) {
	if len(pair.Tree) == 0 {
		return
	}
	l.roots[l.corpus.Labels.Word(pair.Tree[0].Label)] = true
	words := pair.Words[bitext.Target]
	for _, word := range words {
		l.words[word].count++
	}
	for n, node := range pair.Tree {
		if n > 0 && node.Span == pair.Tree[node.Parent].Span {
			continue
		}
		for _, word := range words[node.Start:node.End] {
			l.words[word].label = node.Label
		}
	}
}

// unknownLabels returns the common labels of the words that were seen once, each with its share
// of them. An unknown word is taken to be like those words.
func (l *labelSurvey) unknownLabels() map[string]float64 {
	const leastShare = 0.03
	counts := map[string]float64{}
	total := 0.0
	for _, use := range l.words {
		if use.count == 1 {
			counts[l.corpus.Labels.Word(use.label)]++
			total++
		}
	}
	shares := map[string]float64{}
	for label, count := range counts {
		if share := count / total; share >= leastShare {
			shares[label] = share
		}
	}
	return shares
}
