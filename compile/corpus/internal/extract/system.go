package extract

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/config"
	"cairn/index/grammar"
)

// The files of a system.
const (
	RulesFile    = "rules.gz"
	glueFile     = "glue"
	unknownFile  = "unknown-lhs"
	mosesFile    = "moses.ini"
	travatarFile = "travatar.ini"
)

// IsSystemFile reports whether a system of some grammar has a file of this name.
func IsSystemFile(name string) bool {
	return slices.Contains([]string{RulesFile, glueFile, unknownFile, mosesFile, travatarFile}, name)
}

// ConfigFile returns the name of a system's config.
func (g Grammar) ConfigFile() string {
	if g == TreeToString {
		return travatarFile
	}
	return mosesFile
}

// The configs have their toolkits' untuned weights. They name no language model, but have a
// weight for the one that a compile adds.
const (
	mosesConfig = `[input-factors]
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
PhraseDictionaryMemory name=TranslationModel0 num-features=4 path=` + RulesFile + ` input-factor=0 output-factor=0 table-limit=20
PhraseDictionaryMemory name=TranslationModel1 num-features=1 path=` + glueFile + ` input-factor=0 output-factor=0

[weight]
UnknownWordPenalty0= 1
%sTranslationModel1= %g
LM0= 0.5
`
	mosesWeights = "WordPenalty0= -1\nPhrasePenalty0= 0.2\nTranslationModel0= 0.2 0.2 0.2 0.2\n"
	// These are near the mean of those tuned on three corpora, for a corpus that is too small to tune on.
	extendedWeights = "WordPenalty0= -0.75\nPhrasePenalty0= 0\nTranslationModel0= 0.25 0.2 0.5 0.05\n"
	travatarConfig  = `[tm_file]
` + RulesFile + `

[binarize]
right

[weight_vals]
egfp=0.05
egfl=0.05
fgep=0.05
fgel=0.05
lfreq=0.05
w=0.3
p=-0.15
unk=0
lm=0.3
`
)

// ownSection returns the end of a config, which says what only Cairn does.
func (c *Config) ownSection() string {
	in := grammar.Input{Raw: c.Raw, Guess: c.Extended && c.Grammar != TreeToString}
	if c.Extended {
		in.Escapes = config.OwnEscapes()
	}
	if section := config.OwnText(&in); section != "" {
		return "\n" + section
	}
	return ""
}

func (c *Config) forMoses(sections string, glueWeight float64) string {
	weights := mosesWeights
	if c.Extended {
		weights = extendedWeights
	}
	return fmt.Sprintf(mosesConfig, sections, weights, glueWeight) + c.ownSection()
}

// OtherFiles returns the contents of a system's files besides its rules, by name.
func OtherFiles(ctx context.Context, corpus *bitext.Corpus, c Config) (map[string]string, error) {
	// Glue is free or nearly so where it is the usual way to join phrases, and costs where it stands in for a parse.
	const hieroGlueWeight, syntaxGlueWeight = 0.1, -0.5
	switch c.Grammar {
	case TreeToString:
		return map[string]string{travatarFile: travatarConfig + c.ownSection()}, nil
	case Hiero:
		return map[string]string{mosesFile: c.forMoses("", hieroGlueWeight), glueFile: glue("S", []string{"X"}, nil)}, nil
	}
	l := labelSurvey{corpus: corpus, roots: map[string]bool{}, words: make([]wordUse, corpus.Words[bitext.Target].Len())}
	err := corpus.Each(ctx, func(done, total int64) { c.Progress("finding labels", done, total) }, l.add)
	labels := slices.Compact(slices.Sorted(slices.Values(append(corpus.Labels.Words(), "X"))))
	goal := "Q"
	for slices.Contains(labels, goal) {
		goal += "Q"
	}
	return map[string]string{
		mosesFile:   c.forMoses("\n[unknown-lhs]\n"+unknownFile+"\n", syntaxGlueWeight),
		glueFile:    glue(goal, labels, slices.Sorted(maps.Keys(l.roots))),
		unknownFile: l.unknownLabels(),
	}, err
}

// glue returns rules that join any labels from left to right, and that take a root for the whole sentence.
func glue(goal string, labels, roots []string) string {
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

// labelSurvey collects what the glue and the unknown words need to know of the target's trees.
type labelSurvey struct {
	corpus *bitext.Corpus
	roots  map[string]bool
	words  []wordUse
}

type wordUse struct {
	count int64
	// label is that of the highest node that has only this word, or else of the word's parent.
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
// of them. An unknown word is taken to be like those.
func (l *labelSurvey) unknownLabels() string {
	const leastShare = 0.03
	counts := map[string]float64{}
	total := 0.0
	for _, use := range l.words {
		if use.count == 1 {
			counts[l.corpus.Labels.Word(use.label)]++
			total++
		}
	}
	var out strings.Builder
	for _, label := range slices.Sorted(maps.Keys(counts)) {
		if share := counts[label] / total; share >= leastShare {
			fmt.Fprintf(&out, "%s %.6g\n", label, share)
		}
	}
	if out.Len() == 0 {
		return "X 1\n"
	}
	return out.String()
}
