package recall

import "cairn/index/grammar"

// Feature is a feature of the rules that come from neighbours. A rule's pair is the most similar neighbour that has the rule.
type Feature int

// The features. A rule's words are the words of its source.
const (
	isRule        Feature = iota // 1
	words                        // the number of its words
	gaps                         // the number of its gaps
	near                         // its pair's similarity
	nearWords                    // that, times its words
	coveredWords                 // the share of the sentence's bigrams that its pair has, times its words
	share                        // the logarithm of its share of the neighbours' rules with its source
	support                      // the logarithm of the number of neighbours that have it
	commonness                   // from 0 if one of its words is new, to 1 if all are the most frequent
	sourceLexical                // the logarithms of its lexical weights
	targetLexical
	otherCase // the number of its words that its pair has in another case
	// The others are 0 unless its pair is learned.
	isLearned      // 1
	learnedWords   // the number of its words
	learnedCovered // coveredWords again
	corrected      // the number of its words that its pair corrects; see markCorrections
	correctedNear  // that, times its pair's similarity
	novelty        // how much the language models doubt its target's words, in powers of ten
	// Features is how many there are.
	Features
)

// Weight is a feature's name with its usual weight.
type Weight struct {
	Name string
	// Value is for a model whose language models weigh a power of ten with 1.
	Value float64
}

// Weights returns an entry for each feature, or only for the features of trained pairs. Most values are
// near the mean of the weights that were tuned on several development sets. The weights of corrections are higher
// than tuning would make them, so that one correction holds in a similar sentence.
func Weights(withLearned bool) []Weight {
	all := []Weight{
		isRule:         {"Rule", -1.1},
		words:          {"Words", -0.2},
		gaps:           {"Gaps", 0},
		near:           {"Near", 0},
		nearWords:      {"NearWords", 0.4},
		coveredWords:   {"CoveredWords", 0.2},
		share:          {"Share", 0.55},
		support:        {"Support", 0.15},
		commonness:     {"Commonness", -1.2},
		sourceLexical:  {"SourceLexical", 0.2},
		targetLexical:  {"TargetLexical", 0.04},
		otherCase:      {"OtherCase", -0.4},
		isLearned:      {"Learned", 0},
		learnedWords:   {"LearnedWords", 0.15},
		learnedCovered: {"LearnedCovered", 0.5},
		corrected:      {"Corrected", 1},
		correctedNear:  {"CorrectedNear", 3.5},
		novelty:        {"Novelty", 0.9},
	}
	for i := range all {
		all[i].Name = grammar.MemoryFeature + all[i].Name
	}
	if withLearned {
		return all
	}
	return all[:isLearned]
}
