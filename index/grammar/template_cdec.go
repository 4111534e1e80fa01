package grammar

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// This file has the templates of cdec. The examples are for the rule [S] ||| le [N] ||| the [1].

// inCdecSyntax replaces the characters that cdec's lists of features use.
func inCdecSyntax(name string) string {
	return strings.ReplaceAll(strings.ReplaceAll(name, "=", "_"), ";", "_")
}

func ruleIdentity(r WrittenRule, add addFeature) { add(r.Identity(r.Word, r.Label), 1) }

// Identity returns the name of the feature that cdec gives this rule alone. For
// "[S] ||| le [N] ||| the [1]" that is R:S:le_NN:the_N1. word and label spell ids.
func (r *Rule) Identity(word, label func(id uint32) string) string {
	var source, target []string
	for _, s := range r.Source {
		switch s.Kind() {
		case Word:
			source = append(source, word(s.ID()))
		case Gap:
			source = append(source, "N"+label(s.ID()))
		}
	}
	for _, s := range r.Target {
		if s.Kind() == Word {
			target = append(target, word(s.ID()))
		} else {
			target = append(target, "N"+strconv.Itoa(int(s.ID())+1))
		}
	}
	return inCdecSyntax("R:" + label(r.LHS) + ":" + strings.Join(source, "_") + ":" + strings.Join(target, "_"))
}

// ruleShape gives Shape_S11000_T11000.
func ruleShape(r WrittenRule, add addFeature) {
	add("Shape_S"+shapeOf(r.Source)+"_T"+shapeOf(r.Target), 1)
}

// shapeOf says which of these a side has: words, a gap, words, a gap, words. cdec stops at a rule with more gaps.
// Here such a rule gets more digits.
func shapeOf(side []Symbol) string {
	const usualDigits = 5
	digits := []byte{'0'}
	for _, s := range side {
		switch s.Kind() {
		case Word:
			digits[len(digits)-1] = '1'
		case Gap:
			digits = append(digits, '1', '0')
		}
	}
	return string(digits) + strings.Repeat("0", max(usualDigits-len(digits), 0))
}

// sourceBigrams gives RBS:<r>_le, RBS:le_N and RBS:N_</r>.
func sourceBigrams(r WrittenRule, add addFeature) {
	var tokens []string
	for _, s := range r.Source {
		switch s.Kind() {
		case Word:
			tokens = append(tokens, r.Word(s.ID()))
		case Gap:
			tokens = append(tokens, r.Label(s.ID()))
		}
	}
	addBigrams("RBS:", tokens, add)
}

// targetBigrams gives RBT:<r>_the, RBT:the_N1 and RBT:N1_</r>.
func targetBigrams(r WrittenRule, add addFeature) {
	labels := r.gapLabels()
	var tokens []string
	for _, s := range r.Target {
		if s.Kind() == Word {
			tokens = append(tokens, r.Word(s.ID()))
		} else {
			tokens = append(tokens, labels[s.ID()]+strconv.Itoa(int(s.ID())+1))
		}
	}
	addBigrams("RBT:", tokens, add)
}

// gapLabels returns the label of each gap, in source order.
func (r WrittenRule) gapLabels() (labels []string) {
	for _, s := range r.Source {
		if s.Kind() == Gap {
			labels = append(labels, r.Label(s.ID()))
		}
	}
	return labels
}

func addBigrams(prefix string, tokens []string, add addFeature) {
	tokens = slices.Concat([]string{"<r>"}, tokens, []string{"</r>"})
	for i := 1; i < len(tokens); i++ {
		add(inCdecSyntax(prefix+tokens[i-1]+"_"+tokens[i]), 1)
	}
}

// nonLatinCount counts the target words that are not all ASCII.
func (t *Template) nonLatinCount(r WrittenRule, add addFeature) {
	for _, s := range r.Target {
		if s.Kind() == Word && strings.ContainsFunc(r.Word(s.ID()), func(c rune) bool { return c >= utf8.RuneSelf }) {
			add(t.Name, 1)
		}
	}
}
