package grammar

import (
	"slices"
	"strconv"
	"strings"
)

// This file has the templates of Moses. A sparse feature's name starts with the template's own, which the examples leave out.

// The values of Template.Switches.
const (
	// CountNonTerms has a component for each of these that is on, in this order.
	AllGaps      = "all"
	TargetSyntax = "target-syntax"
	SourceSyntax = "source-syntax"
	// IgnorePunctuation is for WordTranslationFeature, and ScoreIdentical for SoftMatchingFeature.
	IgnorePunctuation = "ignore-punctuation"
	ScoreIdentical    = "score-identical"
)

// usualLabel is the label of a gap that has no syntax.
const usualLabel = "X"

func (t *Template) isOn(name string) bool { return slices.Contains(t.Switches, name) }

// listed returns a word as it stands in a feature's name.
func (t *Template) listed(list []string, word string) string {
	if _, ok := slices.BinarySearch(list, word); t.HasLists && !ok {
		return "OTHER"
	}
	return word
}

// sourceLength counts words and gaps. Moses shows its features one word in place of a tree fragment.
func (r WrittenRule) sourceLength() int {
	if r.isTree {
		return 1
	}
	return len(r.Source)
}

// lengths gives s2, t3 and 2,3 to a rule with two source symbols and three target symbols.
func (t *Template) lengths(r WrittenRule, add addFeature) {
	source := strconv.Itoa(r.sourceLength())
	target := strconv.Itoa(len(r.Target))
	add(t.Name+"_s"+source, 1)
	add(t.Name+"_t"+target, 1)
	add(t.Name+"_"+source+","+target, 1)
}

func (t *Template) insertedWords(r WrittenRule, add addFeature) {
	t.addUnlinked(r, r.Target, t.TargetWords, func(l Link) uint16 { return l.Target }, add)
}

func (t *Template) deletedWords(r WrittenRule, add addFeature) {
	t.addUnlinked(r, r.Source, t.SourceWords, func(l Link) uint16 { return l.Source }, add)
}

// addUnlinked gives a feature for each word of a side that has no link. A rule with one symbol on each side needs no link.
func (t *Template) addUnlinked(r WrittenRule, side []Symbol, list []string, placeOf func(Link) uint16, add addFeature) {
	if r.sourceLength() == 1 && len(r.Target) == 1 {
		return
	}
	for place, s := range side {
		if s.Kind() != Word || slices.ContainsFunc(r.Links, func(l Link) bool { return int(placeOf(l)) == place }) {
			continue
		}
		if word := r.Word(s.ID()); word != "<s>" && word != "</s>" {
			add(t.Name+"_"+t.listed(list, word), 1)
		}
	}
}

// gapCounts counts all the gaps, the gaps with a target label, or the gaps with a source label.
func (t *Template) gapCounts(r WrittenRule, add addFeature) {
	labels := r.gapLabels()
	for component, kind := range t.Switches {
		count := len(labels)
		switch {
		case kind != AllGaps && r.isTree:
			count = 0
		case kind == TargetSyntax:
			count = len(slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return label == usualLabel }))
		case kind == SourceSyntax:
			count = r.LabelledGaps
		}
		if count > 0 {
			add(componentName(t.Name, component), float32(count))
		}
	}
}

// outerGaps is what Moses calls a rule's scope: the number of its source's ends that are gaps. It spares the sources that glue has.
func (t *Template) outerGaps(r WrittenRule, add addFeature) {
	first := r.Source[0]
	last := r.Source[len(r.Source)-1]
	isLikeGlue := len(r.Source) == 2 && first.Kind() == Gap && r.LabelledGaps == 0 && (last.Kind() == Gap || r.Word(last.ID()) == "</s>")
	if r.isTree || isLikeGlue {
		return
	}
	if first.Kind() == Gap {
		add(t.Name, 1)
	}
	if len(r.Source) > 1 && last.Kind() == Gap {
		add(t.Name, 1)
	}
}

// exactMatches gives NP->NP for each gap NP, as if every gap were filled by its own label. MatchFeatures corrects that.
func (t *Template) exactMatches(r WrittenRule, add addFeature) {
	if !t.isOn(ScoreIdentical) {
		return
	}
	for _, label := range r.gapLabels() {
		add(t.Name+"_"+label+"->"+label, 1)
	}
}

// MatchFeatures calls add for what changes when another label fills a gap.
func (t *Template) MatchFeatures(m SoftMatch, add func(name string, value float32)) {
	add(t.Name+"_"+m.Label+"->"+m.Gap, 1)
	if t.isOn(ScoreIdentical) {
		add(t.Name+"_"+m.Gap+"->"+m.Gap, -1)
	}
}

// WordPair returns the feature of WordTranslationFeature for two linked words, such as haus~house, or "" if they have none.
func (t *Template) WordPair(source, target string) string {
	// Moses tests only a word's first byte, against all the bytes of these characters.
	const punctuation = "\"'!?¿·()#_,.:;•&@‑/\\0123456789~="
	isPunctuation := func(word string) bool { return word != "" && strings.IndexByte(punctuation, word[0]) >= 0 }
	if t.isOn(IgnorePunctuation) && (isPunctuation(source) || isPunctuation(target)) {
		return ""
	}
	return t.Name + "_" + t.listed(t.SourceWords, source) + "~" + t.listed(t.TargetWords, target)
}
