package config

import "strings"

// UntunedWeight returns a usable weight for a named feature of a Hiero rule. The
// extractors of Joshua and cdec write probabilities as costs, which are minus their
// logarithms, and add flags and counts that are good or bad only once tuned. Any
// other feature is taken for a score, of which more is better.
func UntunedWeight(feature string) float64 {
	const neutral = `SampleCountF CountEF IsSingletonF IsSingletonFE IsSupportedOnline
		Abstract Adjacent ContainsX GlueRule Identity Lexical Monotonic PhrasePenalty LogCount
		SourceTerminalsButNoTarget TargetTerminalsButNoSource SourceWords TargetWords
		UnalignedSource UnalignedTarget WordCountDiff WordLenDiff WordLogCR CharCountDiff CharLogCR`
	name := strings.ToLower(feature)
	switch {
	case Among(feature, neutral):
		return 0
	case strings.Contains(name, "given"), strings.Contains(name, "cost"), strings.HasPrefix(name, "-log"),
		strings.HasPrefix(name, "p("), strings.HasPrefix(name, "lex("), feature == "RarityPenalty":
		return -1
	}
	return 1
}
