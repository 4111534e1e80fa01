package decode_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// This file is the oracle: it makes small random systems, and translates by
// listing every derivation. It shares no code
// with the decoder.

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// value has two decimals, so that it survives being written as text.
func value(r *rand.Rand, low, high float64) float64 {
	return math.Round((low+r.Float64()*(high-low))*100) / 100
}

type gram struct{ prob, backoff float64 }

// backoffLM is a random ARPA model. It lacks many contexts and suffixes, and the word "z".
type backoffLM struct {
	order int
	grams map[string]gram
}

func randomLM(r *rand.Rand, order int) backoffLM {
	lm := backoffLM{order, map[string]gram{}}
	words := []string{"u", "v", "w", "a", "</s>"}
	add := func(words ...string) {
		g := gram{prob: value(r, -3, -0.1)}
		if len(words) < order && r.IntN(3) > 0 {
			g.backoff = value(r, -1, 0.3)
		}
		lm.grams[strings.Join(words, " ")] = g
	}
	for _, word := range append(words, "<s>", "<unk>") {
		add(word)
	}
	for n := 2; n <= order; n++ {
		for range 12 * n {
			ngram := []string{pick(r, []string{"<s>", "u", "v", "w", "<unk>"})}
			for len(ngram) < n-1 {
				ngram = append(ngram, pick(r, words[:3]))
			}
			add(append(ngram, pick(r, words))...)
		}
	}
	return lm
}

func (lm backoffLM) arpa() string {
	head := "\\data\\\n"
	var body strings.Builder
	for n := 1; n <= lm.order; n++ {
		count := 0
		fmt.Fprintf(&body, "\n\\%d-grams:\n", n)
		for _, words := range slices.Sorted(maps.Keys(lm.grams)) {
			if strings.Count(words, " ") == n-1 {
				fmt.Fprintf(&body, "%g\t%s\t%g\n", lm.grams[words].prob, words, lm.grams[words].backoff)
				count++
			}
		}
		head += fmt.Sprintf("ngram %d=%d\n", n, count)
	}
	return head + body.String() + "\n\\end\\\n"
}

func (lm backoffLM) prob(ngram []string) float64 {
	if g, ok := lm.grams[strings.Join(ngram, " ")]; ok {
		return g.prob
	}
	return lm.grams[strings.Join(ngram[:len(ngram)-1], " ")].backoff + lm.prob(ngram[1:])
}

func (lm backoffLM) score(words []string) (total float64) {
	history := []string{"<s>"}
	for _, word := range append(slices.Clone(words), "</s>") {
		if _, ok := lm.grams[word]; !ok {
			word = "<unk>"
		}
		history = append(history, word)
		total += lm.prob(history[max(0, len(history)-lm.order):])
	}
	return total
}

// rule has upper-case gaps in its source, and their numbers in its target.
type rule struct {
	lhs            string
	source, target []string
	f, g           float64 // two features
}

func isGap(symbol string) bool    { return 'A' <= symbol[0] && symbol[0] <= 'Z' }
func gapNumber(symbol string) int { return strings.Index("0123456789", symbol) }

func randomTarget(r *rand.Rand, gaps int) (target []string) {
	for gap := range gaps {
		target = append(target, fmt.Sprint(gap))
	}
	for range r.IntN(3) {
		target = append(target, pick(r, []string{"u", "v", "w", "u", "v", "z"}))
	}
	r.Shuffle(len(target), func(i, j int) { target[i], target[j] = target[j], target[i] })
	return target
}

// system is a string-to-string system for one toolkit.
type system struct {
	toolkit string
	rules   []rule
	span    int
	lms     []backoffLM
	// functions is nil unless the system has its toolkit's further feature functions.
	functions *functions
}

// The weights of every random system.
const (
	weightF, weightG = 1.0, -0.5
	weightWord       = 0.3
	weightGlue       = -0.4
	weightCopy       = -3.0
)

func weightLM(i int) float64 { return 0.8 - 0.5*float64(i) }

func randomSystem(r *rand.Rand, toolkit string) system {
	s := system{toolkit: toolkit, span: 2 + r.IntN(5)}
	for range 1 + r.IntN(5)/4 {
		s.lms = append(s.lms, randomLM(r, pick(r, []int{1, 2, 3, 3, 4, 5, 9})))
	}
	labels := []string{"X", "X", "A", "B"}
	for range 8 + r.IntN(10) {
		rule, gaps := rule{lhs: pick(r, labels), f: value(r, -2, 0.5), g: value(r, 0, 2)}, 0
		for range pick(r, []int{1, 1, 1, 2, 2, 3, 3, 4, 5}) {
			if r.IntN(2) == 0 {
				rule.source = append(rule.source, pick(r, []string{"a", "b"}))
			} else {
				rule.source, gaps = append(rule.source, pick(r, labels)), gaps+1
			}
		}
		if len(rule.source) == 1 && gaps == 1 && rule.source[0] >= rule.lhs {
			continue // unary rules must not form a cycle
		}
		rule.target = randomTarget(r, gaps)
		s.rules = append(s.rules, rule)
	}
	s.rules = append(s.rules, rule{lhs: "A", source: []string{"a"}, target: []string{"u"}, f: -1})
	return s
}

// candidate is one derivation's output.
type candidate struct {
	words []string
	score float64
}

// apply returns the derivations of a target over every choice from each gap.
func apply(target []string, score float64, gaps [][]candidate) []candidate {
	out := []candidate{{score: score}}
	for _, symbol := range target {
		if len(out) == 0 {
			break
		}
		choices := []candidate{{words: []string{symbol}}}
		if n := gapNumber(symbol); n >= 0 {
			choices = gaps[n]
		}
		var longer []candidate
		for _, prefix := range out {
			for _, c := range choices[:min(len(choices), tooMany/len(out)+1)] {
				longer = append(longer, candidate{slices.Concat(prefix.words, c.words), prefix.score + c.score})
			}
		}
		out = longer
	}
	return out
}

// tooMany is the number of derivations at which the oracle's lists are cut short.
const tooMany = 3000

// fill returns the derivations that may fill a gap.
func (s system) fill(gap string, words []string) (out []candidate) {
	for label, score := range s.functions.fillersOf(gap) {
		out = append(out, apply([]string{"0"}, score, [][]candidate{s.derive(label, words)})...)
	}
	return out
}

func (s system) derive(label string, span []string) (out []candidate) {
	for _, r := range s.rules {
		unary := len(r.source) == 1 && isGap(r.source[0])
		if unary && s.toolkit == "moses" {
			continue
		}
		if r.lhs != label || len(span) > s.span && s.toolkit != "travatar" && (!unary || s.toolkit != "cdec") {
			continue
		}
		var match func(source, words []string, gaps [][]candidate)
		match = func(source, words []string, gaps [][]candidate) {
			switch {
			case len(out) > tooMany:
			case len(source) == 0 && len(words) == 0:
				out = append(out, apply(r.target, weightF*r.f+weightG*r.g+s.functions.ofRule(r, span), gaps)...)
			case len(source) == 0 || len(words) < len(source):
			case !isGap(source[0]):
				if source[0] == words[0] {
					match(source[1:], words[1:], gaps)
				}
			default:
				for n := 1; n <= len(words)-len(source)+1 && (n <= s.span || s.toolkit != "travatar"); n++ {
					if inside := s.fill(source[0], words[:n]); len(inside) > 0 {
						match(source[1:], words[n:], append(slices.Clip(gaps), inside))
					}
				}
			}
		}
		match(r.source, span, nil)
	}
	if label == "X" && len(span) == 1 && s.copies(span) {
		out = append(out, candidate{span, weightCopy + s.functions.ofCopy(span[0])})
	}
	return out
}

// copies reports whether a span of one word gets a copy rule. One that ends with + is a term.
func (s system) copies(word []string) bool {
	return !strings.HasSuffix(word[0], "+") && !slices.ContainsFunc(s.rules, func(r rule) bool {
		return slices.Equal(r.source, word) && (s.toolkit == "moses" || s.toolkit == "travatar" && r.lhs == "X")
	})
}

// glue returns the derivations of words as a sequence of X.
func (s system) glue(words []string) []candidate {
	out := s.fill("X", words)
	for n := 1; n < len(words) && len(out) <= tooMany; n++ {
		if first := s.fill("X", words[:n]); len(first) > 0 {
			out = append(out, apply([]string{"0", "1"}, weightGlue+s.functions.ofJoin(), [][]candidate{first, s.glue(words[n:])})...)
		}
	}
	return out
}

// translate returns every derivation, best first, or nil if there are too many.
func (s system) translate(words []string, withLM bool) []candidate {
	all := s.glue(words)
	for i := range all {
		all[i].score += s.functions.ofSentence(words)
		if withLM {
			all[i].score += s.functions.ofClasses(all[i].words)
		}
		switch s.toolkit {
		case "cdec":
			all[i].score += weightWord * float64(len(all[i].words))
		case "joshua", "moses": // these count the markers, and the first piece too
			all[i].score += weightWord*float64(len(all[i].words)+2) + weightGlue
		}
	}
	return rank(all, s.lms, withLM)
}

func rank(all []candidate, lms []backoffLM, withLM bool) []candidate {
	if len(all) >= tooMany {
		return nil
	}
	for i := 0; i < len(all) && withLM; i++ {
		for n, lm := range lms {
			all[i].score += weightLM(n) * lm.score(all[i].words)
		}
	}
	slices.SortFunc(all, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return all
}

func distinct(all []candidate) []candidate {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(all), func(c candidate) bool {
		text := strings.Join(c.words, " ")
		defer func() { seen[text] = true }()
		return seen[text]
	})
}
