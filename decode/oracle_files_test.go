package decode_test

import (
	"fmt"
	"math"
	"strings"
)

// This file writes the oracle's systems as each toolkit would have them.

// files returns the system's files; "config" is the one to compile.
func (s system) files() map[string]string {
	files := map[string]string{}
	for i, lm := range s.lms {
		files[fmt.Sprint("lm", i)] = lm.arpa()
	}
	switch s.toolkit {
	case "moses":
		s.addMosesFiles(files)
	case "joshua":
		s.addJoshuaFiles(files)
	case "cdec":
		s.addCdecFiles(files)
	default:
		s.addTravatarFiles(files)
	}
	if s.functions != nil {
		s.addFunctions(files)
	}
	return files
}

// table writes the rules, with line for the syntax of a rule.
func (s system) table(line func(rule) string) string {
	var out strings.Builder
	for _, r := range s.rules {
		out.WriteString(line(r) + "\n")
	}
	return out.String()
}

// sides spells a rule's sides, with gap for the n-th gap and quote around each word.
func (r rule) sides(quote string, gap func(label string, n int) string) (source, target string) {
	var sourceTokens, targetTokens, gaps []string
	for _, symbol := range r.source {
		token := quote + symbol + quote
		if isGap(symbol) {
			token = gap(symbol, len(gaps))
			gaps = append(gaps, token)
		}
		sourceTokens = append(sourceTokens, token)
	}
	for _, symbol := range r.target {
		token := quote + symbol + quote
		if n := gapNumber(symbol); n >= 0 {
			token = gaps[n]
		}
		targetTokens = append(targetTokens, token)
	}
	return strings.Join(sourceTokens, " "), strings.Join(targetTokens, " ")
}

// forEachLM fills in a format with each language model's number and its weight
// over the given divisor.
func (s system) forEachLM(format string, divisor float64) (out string) {
	for i := range s.lms {
		out += strings.NewReplacer("{N}", fmt.Sprint(i), "{W}", fmt.Sprint(weightLM(i)/divisor)).Replace(format)
	}
	return out
}

func hieroLine(r rule) string {
	source, target := r.sides("", func(label string, n int) string { return fmt.Sprintf("[%s,%d]", label, n+1) })
	return fmt.Sprintf("[%s] ||| %s ||| %s ||| %g g=%g", r.lhs, source, target, r.f, r.g)
}

func (s system) addCdecFiles(files map[string]string) {
	files["rules"] = s.table(hieroLine)
	files["config"] = s.forEachLM("feature_function=KLanguageModel -n lm_{N} lm{N}\n", 1) +
		fmt.Sprintf("formalism=scfg\ngrammar=rules\nweights=weights\nscfg_max_span_limit=%d\nadd_pass_through_rules=true\nfeature_function=WordPenalty\n", s.span)
	files["weights"] = s.forEachLM("lm_{N} {W}\n", 1) +
		fmt.Sprintf("g %g\nPhraseModel_0 %g\nGlue %g\nPassThrough %g\nWordPenalty %g\n", weightG, weightF, weightGlue, weightCopy, -weightWord*math.Ln10)
}

func (s system) addJoshuaFiles(files map[string]string) {
	files["rules"] = s.table(hieroLine)
	files["config"] = s.forEachLM("feature-function = StateMinimizingLanguageModel -lm_file lm{N}\nlm_{N} {W}\n", 1) +
		fmt.Sprintf("tm = thrax -owner pt -maxspan %d -path rules\nnum-translation-options = 0\n", s.span) +
		fmt.Sprintf("feature-function = OOVPenalty\nfeature-function = WordPenalty\ng %g\ntm_pt_0 %g\ntm_glue_0 %g\nOOVPenalty %g\nWordPenalty %g\n",
			weightG, -weightF, weightGlue, weightCopy/-100, -weightWord*math.Ln10)
}

func (s system) addTravatarFiles(files map[string]string) {
	files["rules"] = s.table(func(r rule) string {
		source, target := r.sides(`"`, func(label string, n int) string { return fmt.Sprintf("x%d:%s", n, label) })
		return fmt.Sprintf("%s @ %s ||| %s @ %[2]s ||| f=%[4]g g=%g", source, r.lhs, target, r.f, r.g)
	})
	files["glue"] = "x0:X @ S ||| x0:X @ S ||| \nx0:X x1:S @ S ||| x0:X x1:S @ S ||| glue=1\n"
	files["config"] = s.forEachLM("[lm_file]\nlm{N}|lm_feat=lm_{N}\n\n", 1) +
		fmt.Sprintf("[tm_file]\nrules\nglue\n\n[hiero_span_limit]\n%d\n1000\n\n[weight_vals]\nf=%g\ng=%g\nglue=%g\nunk=%g\n", s.span, weightF, weightG, weightGlue, weightCopy) +
		s.forEachLM("lm_{N}={W}\n", 1)
}

func (s system) mosesLine(r rule) string {
	source, target := r.sides("", func(label string, _ int) string { return "[X][" + label + "]" })
	var gapAt []int
	for at, symbol := range r.source {
		if isGap(symbol) {
			gapAt = append(gapAt, at)
		}
	}
	links := ""
	for at, symbol := range r.target {
		if n := gapNumber(symbol); n >= 0 {
			links += fmt.Sprintf(" %d-%d", gapAt[n], at)
		}
	}
	for _, link := range s.functions.linksOf(r) {
		links += fmt.Sprintf(" %d-%d", link[0], link[1])
	}
	return fmt.Sprintf("%s [X] ||| %s [%s] ||| %g |||%s ||| ||| g %g", source, target, r.lhs, math.Exp(r.f), links, r.g)
}

func (s system) addMosesFiles(files map[string]string) {
	files["rules"] = s.table(s.mosesLine)
	files["glue"] = "<s> [X] ||| <s> [S] ||| 1 ||| 0-0\n[X][S] </s> [X] ||| [X][S] </s> [S] ||| 1 ||| 0-0 1-1\n" +
		fmt.Sprintf("[X][S] [X][X] [X] ||| [X][S] [X][X] [S] ||| %g ||| 0-0 1-1\n", math.E)
	files["config"] = fmt.Sprintf("[search-algorithm]\n3\n[max-chart-span]\n%d\n1000\n[feature]\nUnknownWordPenalty\nWordPenalty\n", s.span) +
		"PhraseDictionaryMemory name=TM num-features=1 table-limit=0 path=rules\nPhraseDictionaryMemory name=Glue num-features=1 path=glue\n" +
		s.forEachLM("KENLM name=LM{N} path=lm{N}\n", 1) +
		fmt.Sprintf("[weight]\nTM= %g\nTM_g= %g\nGlue= %g\nUnknownWordPenalty0= %g\nWordPenalty0= %g\n", weightF, weightG, weightGlue, weightCopy/-100, -weightWord) +
		s.forEachLM("LM{N}= {W}\n", math.Ln10)
}
