package decode_test

import (
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode"
)

// This file gives the oracle's systems the feature functions that score a rule by its form, soft matches and class
// language models. Every method takes nil, for a system that has none of them.

type functions struct {
	toolkit string
	// weights has each feature that the oracle has met. So a system's files are written after its translations.
	weights map[string]float64

	// These are for Moses. Only the listed words have features of their own, unless there is no list.
	matches   [][2]string // a label, and the label of the gaps that it may fill
	listed    []string
	isUsingWT bool

	// These are for cdec and Joshua. The names of the classes are also words.
	classOf   map[string]string
	emissions map[string]float64
	classLM   backoffLM
}

const weightClasses, weightEmission = 0.4, 0.7

// randomSystemWithFunctions keeps to what the toolkits' own decoders take: bigram models, and for cdec two gaps.
func randomSystemWithFunctions(r *rand.Rand, toolkit string) system {
	s := randomSystem(r, toolkit)
	s.lms = []backoffLM{randomLM(r, 2)}
	s.rules = slices.DeleteFunc(s.rules, func(r rule) bool { return toolkit == "cdec" && len(r.gaps()) > 2 })
	s.rules = append(s.rules, rule{lhs: "X", source: []string{"b"}, target: []string{"é", "v"}, f: -1}, rule{lhs: "B", source: []string{"b"}, target: []string{"w"}})
	f := &functions{toolkit: toolkit, weights: map[string]float64{}, classOf: map[string]string{}, emissions: map[string]float64{}, classLM: randomLM(r, 2)}
	for _, match := range [][2]string{{"A", "B"}, {"B", "A"}, {"A", "X"}, {"X", "B"}} {
		if toolkit == "moses" && r.IntN(2) == 0 {
			f.matches = append(f.matches, match)
		}
	}
	if r.IntN(2) == 0 {
		f.listed = []string{"a", "u", "v"}
	}
	f.isUsingWT = r.IntN(4) > 0
	for _, word := range []string{"u", "v", "z", "q", "é"} {
		f.classOf[word] = pick(r, []string{"u", "v", "w", "unseen"})
		f.emissions[word] = value(r, -2, 0)
	}
	s.functions = f
	return s
}

func (r rule) gaps() []string {
	return slices.DeleteFunc(slices.Clone(r.source), func(symbol string) bool { return !isGap(symbol) })
}

// weigh returns the sum of some features' weights, which follow from their names.
func (f *functions) weigh(names ...string) (sum float64) {
	for _, name := range names {
		f.weights[name] = float64(crc32.ChecksumIEEE([]byte(name))%200)/100 - 0.995
		sum += f.weights[name]
	}
	return sum
}

func (f *functions) is(toolkit string) bool { return f != nil && f.toolkit == toolkit }

// fillersOf returns the labels that may fill a gap, with the score of doing so.
func (f *functions) fillersOf(gap string) map[string]float64 {
	if !f.is("moses") {
		return map[string]float64{gap: 0}
	}
	fillers := map[string]float64{gap: f.weigh("SM_" + gap + "->" + gap)}
	for _, match := range f.matches {
		if match[1] == gap {
			fillers[match[0]] = f.weigh("SM_" + match[0] + "->" + gap)
		}
	}
	return fillers
}

// linksOf links some of a rule's words, in no meaningful way.
func (f *functions) linksOf(r rule) (links [][2]int) {
	for i, source := range r.source {
		for j, target := range r.target {
			if f != nil && !isGap(source) && gapNumber(target) < 0 && (i+2*j+len(r.source))%3 != 0 {
				links = append(links, [2]int{i, j})
			}
		}
	}
	return links
}

// ofRule scores a rule that is used over some words.
func (f *functions) ofRule(r rule, span []string) float64 {
	switch {
	case f.is("moses"):
		return f.ofMosesRule(r, f.linksOf(r), span)
	case f.is("cdec"):
		return f.ofCdecRule(r)
	}
	return 0
}

func (f *functions) ofCopy(word string) float64 {
	r := rule{source: []string{word}, target: []string{word}}
	if f.is("moses") {
		return f.ofMosesRule(r, [][2]int{{0, 0}}, r.source)
	}
	return f.ofRule(r, r.source)
}

// ofJoin scores the glue rule that adds a piece.
func (f *functions) ofJoin() float64 {
	score := f.ofRule(rule{source: []string{"S", "X"}, target: []string{"0", "1"}}, nil)
	if f.is("moses") {
		score += f.weigh("SM_S->S")
	}
	return score
}

// ofSentence scores the glue that every derivation has, however many pieces it joins.
func (f *functions) ofSentence(words []string) float64 {
	switch {
	case f.is("moses"):
		start := rule{source: []string{"<s>"}, target: []string{"<s>"}}
		end := rule{source: []string{"S", "</s>"}, target: []string{"0", "</s>"}}
		span := append([]string{"<s>"}, words...)
		return f.ofMosesRule(start, [][2]int{{0, 0}}, span) + f.ofJoin() + f.ofMosesRule(end, [][2]int{{1, 1}}, span) + f.weigh("SM_S->S")
	case f.is("cdec"):
		return f.ofCdecRule(rule{source: []string{"X"}, target: []string{"0"}})
	}
	return 0
}

func (f *functions) named(word string) string {
	if f.listed != nil && !slices.Contains(f.listed, word) {
		return "OTHER"
	}
	return word
}

func (f *functions) ofMosesRule(r rule, links [][2]int, span []string) (score float64) {
	score = f.weigh(fmt.Sprint("PL_s", len(r.source)), fmt.Sprint("PL_t", len(r.target)), fmt.Sprintf("PL_%d,%d", len(r.source), len(r.target)))
	for _, link := range links {
		if f.isUsingWT { // which counts in the span as if each gap had one word
			score += f.weigh("WT_" + f.named(span[link[0]]) + "~" + f.named(r.target[link[1]]))
		}
	}
	for side, symbols := range [][]string{r.source, r.target} {
		for place, symbol := range symbols {
			isLinked := slices.ContainsFunc(links, func(link [2]int) bool { return link[side] == place })
			if !isGap(symbol) && gapNumber(symbol) < 0 && !isLinked && (len(r.source) != 1 || len(r.target) != 1) {
				score += f.weigh([]string{"SWD_", "TWI_"}[side] + f.named(symbol))
			}
		}
	}
	for _, label := range r.gaps() {
		score += weightGap
		if label != "X" {
			score += weightLabelledGap
		}
	}
	first, last := r.source[0], r.source[len(r.source)-1]
	isLikeGlue := len(r.source) == 2 && isGap(first) && (isGap(last) || last == "</s>")
	for _, end := range []string{first, last} {
		if isGap(end) && !isLikeGlue {
			score += weightScope
		}
	}
	return score
}

const weightGap, weightLabelledGap, weightScope = 0.25, -0.15, -0.35

func (f *functions) ofCdecRule(r rule) (score float64) {
	target := slices.Clone(r.target)
	for i, symbol := range target {
		if n := gapNumber(symbol); n >= 0 {
			target[i] = fmt.Sprint(r.gaps()[n], n+1)
		} else if symbol[0] > unicode.MaxASCII {
			score += f.weigh("NonLatinCount")
		}
	}
	for prefix, side := range map[string][]string{"RBS:": r.source, "RBT:": target} {
		previous := "<r>"
		for _, symbol := range append(slices.Clone(side), "</r>") {
			score += f.weigh(prefix + previous + "_" + symbol)
			previous = symbol
		}
	}
	return score + f.weigh("Shape_S"+shapeOf(r.source)+"_T"+shapeOf(target))
}

// shapeOf has a digit for each of these: words, a gap, words, a gap, words.
func shapeOf(side []string) string {
	digits := []byte("00000")
	gaps := 0
	for _, symbol := range side {
		if isGap(symbol) {
			digits[2*gaps+1] = '1'
			gaps++
		} else {
			digits[2*gaps] = '1'
		}
	}
	return string(digits)
}

// ofClasses scores a translation by the class language model.
func (f *functions) ofClasses(words []string) (score float64) {
	if f == nil || f.toolkit == "moses" {
		return 0
	}
	var classes []string
	for _, word := range words {
		classes = append(classes, f.classOf[word])
		if f.toolkit == "cdec" {
			score += weightEmission * f.emissions[word]
		}
	}
	return score + weightClasses*f.classLM.score(classes)
}

// addFunctions adds to the files of a system.
func (s system) addFunctions(files map[string]string) {
	f := s.functions
	weights := ""
	for _, name := range slices.Sorted(maps.Keys(f.weights)) {
		weights += fmt.Sprintln(name, f.weights[name])
	}
	files["class-lm"] = f.classLM.arpa()
	switch s.toolkit {
	case "moses":
		f.addToMoses(files)
		files["sparse"] = weights
	case "cdec":
		for word, class := range f.classOf {
			files["classes"] += fmt.Sprintln(class, word, f.emissions[word])
		}
		for _, function := range []string{"RuleShape", "RuleSourceBigramFeatures", "RuleTargetBigramFeatures", "NonLatinCount", "KLanguageModel -n C -m classes class-lm"} {
			files["config"] += "feature_function=" + function + "\n"
		}
		files["weights"] += weights + fmt.Sprintf("C %g\nC_Emit %g\n", weightClasses, weightEmission)
	case "joshua":
		files["classes"] = "<s> <s>\n</s> </s>\n"
		for word, class := range f.classOf {
			files["classes"] += fmt.Sprintln(word, class)
		}
		files["config"] += fmt.Sprintf("feature-function = LanguageModel -lm_type berkeleylm -lm_order 2 -lm_file class-lm -class_map classes\nlm_1 %g\n", weightClasses)
		// The rules for one word become custom rules.
		lines := strings.SplitAfter(files["rules"], "\n")
		isShort := func(line string) bool {
			return !strings.Contains(line, ",1]") && strings.Count(strings.Split(line+"||||||", "|||")[1], " ") == 2
		}
		files["rules"] = strings.Join(slices.DeleteFunc(slices.Clone(lines), isShort), "")
		files["custom"] = strings.Join(slices.DeleteFunc(lines, func(line string) bool { return !isShort(line) }), "")
		files["config"] += fmt.Sprintf("tm = phrase -owner custom -maxspan 20 -path custom\ntm_custom_0 %g\n", -weightF)
	}
}

func (f *functions) addToMoses(files map[string]string) {
	files["matches"] = ""
	for _, match := range f.matches {
		files["matches"] += match[0] + " " + match[1] + "\n"
	}
	list, lists := "", ""
	if f.listed != nil {
		files["words"] = strings.Join(f.listed, "\n") + "\n"
		list, lists = " path=words", " source-path=words target-path=words"
	}
	lines := []string{
		"SoftMatchingFeature name=SM path=matches", "PhraseLengthFeature name=PL", "RuleScope name=Scope",
		"TargetWordInsertionFeature name=TWI factor=0" + list, "SourceWordDeletionFeature name=SWD factor=0" + list,
		"CountNonTerms name=Gaps num-features=2 all=true target-syntax=true",
	}
	if f.isUsingWT {
		lines = append(lines, "WordTranslationFeature name=WT input-factor=0 output-factor=0 simple=1 source-context=0 target-context=0"+lists)
	}
	files["config"] = strings.NewReplacer(
		"[weight]\n", strings.Join(lines, "\n")+"\n[weight]\n", " path=rules", " path=rules input-factor=0 output-factor=0", " path=glue", " path=glue input-factor=0 output-factor=0",
	).Replace(files["config"])
	files["config"] += fmt.Sprintf("Gaps= %g %g\nScope= %g\n", weightGap, weightLabelledGap, weightScope) +
		"[weight-file]\nsparse\n[input-factors]\n0\n[mapping]\n0 T 0\n1 T 1\n[non-terminals]\nX\n"
}
