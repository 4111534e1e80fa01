package moses

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/extracted"
	"cairn/compile/internal/vocab"
	"cairn/index/input"
)

// This file writes what package extract makes, as Moses' own training would.

// The files of an extracted system, besides its rules.
const (
	ConfigFile  = "moses.ini"
	GlueFile    = "glue"
	UnknownFile = "unknown-lhs"
)

// extractedConfig takes any further sections, the rules' file, the weights, and the glue's weight. It
// names no language model, but has a weight for the model that a compile adds.
const extractedConfig = `[input-factors]
0

[mapping]
0 T 0
1 T 1

[search-algorithm]
3

[non-terminals]
X

[max-chart-span]
20
1000
%s
[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
PhraseDictionaryMemory name=TranslationModel0 num-features=4 path=%s input-factor=0 output-factor=0 table-limit=20
PhraseDictionaryMemory name=TranslationModel1 num-features=1 path=` + GlueFile + ` input-factor=0 output-factor=0

[weight]
UnknownWordPenalty0= 1
%sTranslationModel1= %g
LM0= 0.5
`

const (
	untunedWeights = "WordPenalty0= -1\nPhrasePenalty0= 0.2\nTranslationModel0= 0.2 0.2 0.2 0.2\n"
	// These are near the mean of the weights tuned on three corpora, for a corpus that is too small to tune on.
	extendedWeights = "WordPenalty0= -0.75\nPhrasePenalty0= 0\nTranslationModel0= 0.25 0.2 0.5 0.05\n"

	// Glue is nearly free where it is the usual way to join phrases, and costs where it stands in for a parse.
	hieroGlueWeight  = 0.1
	syntaxGlueWeight = -0.5
)

// HieroFiles returns the contents of a Hiero system's files besides its rules, by name.
func HieroFiles(s *extracted.System) map[string]string {
	return map[string]string{ConfigFile: configOf(s, "", hieroGlueWeight), GlueFile: extractedGlue("S", []string{"X"}, nil)}
}

// SyntaxFiles is HieroFiles for a string-to-tree system.
func SyntaxFiles(s *extracted.System) map[string]string {
	labels := slices.Compact(slices.Sorted(slices.Values(append(slices.Clip(s.Labels), "X"))))
	goal := "Q"
	for slices.Contains(labels, goal) {
		goal += "Q"
	}
	var unknown strings.Builder
	for _, label := range slices.Sorted(maps.Keys(s.UnknownLabels)) {
		fmt.Fprintf(&unknown, "%s %.6g\n", label, s.UnknownLabels[label])
	}
	return map[string]string{
		ConfigFile:  configOf(s, "\n[unknown-lhs]\n"+UnknownFile+"\n", syntaxGlueWeight),
		GlueFile:    extractedGlue(goal, labels, s.Roots),
		UnknownFile: cmp.Or(unknown.String(), "X 1\n"),
	}
}

func configOf(s *extracted.System, sections string, glueWeight float64) string {
	weights := untunedWeights
	if s.Extended {
		weights = extendedWeights
	}
	return config.WithOwnSection(fmt.Sprintf(extractedConfig, sections, s.RulesFile, weights, glueWeight), &s.Input)
}

// extractedGlue returns rules that join any labels from left to right, and that take a root for the whole sentence.
func extractedGlue(goal string, labels, roots []string) string {
	var out strings.Builder
	add := func(side, score, links string) {
		fmt.Fprintf(&out, "%s [X] ||| %s [%s] ||| %s ||| %s\n", side, side, goal, score, links)
	}
	add("<s>", "1", "0-0")
	add("[X]["+goal+"] </s>", "1", "0-0 1-1")
	for _, root := range roots {
		add("<s> [X]["+root+"] </s>", "1", "0-0 1-1 2-2")
	}
	for _, label := range labels {
		add("[X]["+goal+"] [X]["+label+"]", "2.718", "0-0 1-1")
	}
	return out.String()
}

// AppendExtracted appends a rule's line, and may change its links. The line is such as
//
//	das [X][NN] [X] ||| the [X][NN] [NP] ||| p(s|t) lex(s|t) p(t|s) lex(t|s) ||| 0-0 1-1 ||| target's total, source's total, count
func AppendExtracted(line []byte, r *extracted.Rule) []byte {
	line = appendSide(line, r.Sides[extracted.Source], "X")
	line = append(line, ' ')
	line = appendSide(line, r.Sides[extracted.Target], r.LHS)
	for side, p := range r.Probabilities {
		line = extracted.AppendNumbers(line, p, math.Exp(r.LogWeights[side]))
	}
	line = append(line, " |||"...)
	linkGaps(r)
	line = extracted.AppendLinks(line, r.Links)
	line = append(line, " |||"...)
	line = extracted.AppendNumbers(line, r.Totals[extracted.Target], r.Totals[extracted.Source], r.Count)
	return append(line, '\n')
}

func appendSide(line []byte, side []extracted.Token, lhs string) []byte {
	for _, token := range side {
		if token.Kind == extracted.Gap {
			line = extracted.AppendText(line, "[X][", token.Text, "] ")
		} else {
			line = extracted.AppendText(line, token.Text, " ")
		}
	}
	return extracted.AppendText(line, "[", lhs, "] |||")
}

// linkGaps adds a link for each gap, since only links say which gaps belong together.
func linkGaps(r *extracted.Rule) {
	for at, gap := range r.Sides[extracted.Target] {
		if gap.Kind == extracted.Gap {
			isSame := func(t extracted.Token) bool { return t.Kind == extracted.Gap && t.Gap == gap.Gap }
			r.Links = append(r.Links, [2]int{slices.IndexFunc(r.Sides[extracted.Source], isSame), at})
		}
	}
}

// Misreads reports whether a table would take a word for a gap, a separator, factors or a marker.
func Misreads(word []byte) bool {
	isBracketed := word[0] == '[' && word[len(word)-1] == ']'
	isMarker := string(word) == vocab.Begin || string(word) == vocab.End || string(word) == vocab.Unknown
	return isBracketed || isMarker || bytes.IndexByte(word, '|') >= 0
}

// Readable returns the spelling for a word that a table Misreads.
func Readable(word string) string { return input.EscapeAsMoses(word, "|", "<", ">", "[", "]") }
