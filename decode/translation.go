package decode

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cairn/decode/internal/forest"
	"cairn/decode/internal/plan"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
)

func (w *worker) translate(request Request, s *sentence) (Result, error) {
	r := Result{Source: append([]string{}, w.request.Tokens...), Warnings: slices.Clone(w.request.Warnings)}
	if !s.isRaw {
		r.Warnings = append(r.Warnings, w.hints()...)
	}
	r.Nearest = s.nearest
	if s.stored != nil && request.NBest == 1 {
		r.Translations = []Translation{w.storedTranslation(s)}
		r.Warnings = nil
		r.Stats.Words = len(r.Source)
		return r, nil
	}
	derivations, err := w.runner.Derivations(plan.Want{NBest: request.NBest, Distinct: request.Distinct})
	if err != nil {
		return r, asInputError(err)
	}
	spellings := map[grammar.Symbol]string{}
	for _, d := range derivations {
		t := &transcript{worker: w, spellings: spellings, values: map[int]float64{}, links: [][2]int{}}
		root := t.walk(t.place(d.Derivation))
		if t.err != nil {
			return r, w.model.Damaged(t.err)
		}
		if len(r.Translations) == 0 {
			r.Warnings = append(r.Warnings, t.warnings...)
		}
		t.scoreLMs()
		out := t.finish(root)
		if s.isRaw {
			out.writeRaw(outputWords(root, s.tokens), s, w.model.Spec.Input.Style)
		}
		r.Translations = append(r.Translations, out)
	}
	if len(r.Translations) == 0 {
		copied := &transcript{worker: w, links: [][2]int{}}
		copied.path, copied.words = w.request.Untranslated()
		r.Translations = []Translation{copied.finish(nil)}
		r.NoParse = len(copied.path) > 0
		if s.isRaw {
			r.Translations[0].writeRaw(untranslatedWords(copied.words, s.tokens), s, w.model.Spec.Input.Style)
		}
	}
	// The search sums in float32, so near ties may have come out the other way.
	slices.SortStableFunc(r.Translations, func(a, b Translation) int { return cmp.Compare(b.Score, a.Score) })
	if s.stored != nil {
		r.putFirst(w.storedTranslation(s), request)
	}
	if w.request.Arcs != nil {
		r.Source = append([]string{}, r.Translations[0].Source...)
	}
	r.Stats = w.stats()
	return r, nil
}

// transcript spells out one derivation and scores it afresh from its features.
type transcript struct {
	*worker
	spellings map[grammar.Symbol]string

	path     []string         // the source's tokens
	symbols  []grammar.Symbol // the target, markers included
	words    []string
	values   map[int]float64 // by feature
	links    [][2]int
	warnings []string
	err      error
}

// About how many bytes a Derivation takes, a Piece with its link, a Feature, and a word of a path.
const (
	derivationBytes = 120
	pieceBytes      = 56
	featureBytes    = 64
	wordBytes       = 16
	// A rule's words are in its text, and twice more in the buffer that a result is written from.
	textCopies = 3
	// joinedWordBytes is for a word of ordinary text, in each entry of the list for all its sentences.
	joinedWordBytes = 96
)

// glossaryTable is the Derivation.Table of a term.
const glossaryTable = "glossary"

// notWritten is the place in the output of a marker or a gap.
const notWritten = -1

func (t *transcript) spell(word grammar.Symbol) string {
	if t.spellings[word] == "" {
		t.spellings[word] = t.request.Spelling(word)
	}
	return t.spellings[word]
}

func (t *transcript) label(d *placed) string {
	return t.request.Label(t.runner.Forest().Nodes[d.Node].Label)
}

// walk appends a derivation's words and features, and returns its public form.
func (t *transcript) walk(d *placed) *Derivation {
	rule, err := t.rules.Detail(d.Rule)
	t.err = cmp.Or(t.err, err)
	target, places := t.walkTarget(d, rule.Target)
	t.addInputFeatures(d.Edge)
	t.noteGuesses(d.Edge)
	if rule.Reason != rules.Goal {
		t.addRuleFeatures(d, &rule)
	}
	if rule.Structural {
		return target[0].Gap
	}
	t.addLinks(&rule, d.leaves, target, places)

	out := &Derivation{Label: t.label(d), Start: d.start, End: d.end, Rule: t.ruleText(d, rule.Target), Target: target}
	t.chargeResult(derivationBytes + pieceBytes*len(target) + textCopies*len(out.Rule))
	switch {
	case rule.Reason == rules.Remembered:
		out.Table = memoryTable
	case rule.Table != index.NoTable:
		out.Table = t.rules.Config.Tables[rule.Table].Name
	case rule.Reason == rules.Term:
		out.Table = glossaryTable
	case rule.Reason == rules.Markup:
		out.Table = "markup"
	}
	return out
}

func (t *transcript) addRuleFeatures(d *placed, rule *rules.Detail) {
	config := t.rules.Config
	config.Scorer.Features(rule.Table, rule.SourceWords, &rule.Rule, config.NoLM, func(feature int, v float64) { t.values[feature] += v })
	f := t.runner.Forest()
	t.request.WordPairFeatures(d.Rule, f.Nodes[d.Node].Start, f.Arcs(d.Edge), func(name string) { t.values[int(t.rules.Feature(name))]++ })
}

// addInputFeatures adds the scores of the parts of a lattice or forest that an edge uses.
func (t *transcript) addInputFeatures(edge forest.EdgeID) {
	for _, part := range t.runner.Forest().Arcs(edge) {
		for _, score := range t.request.Scores(part) {
			t.values[int(t.rules.Feature(score.Feature))] += score.Value
		}
	}
}

// walkTarget writes a rule's words and walks its gaps. It also returns the place in
// the output of each of the target's symbols.
func (t *transcript) walkTarget(d *placed, target []grammar.Symbol) (pieces []Piece, places []int) {
	pieces = []Piece{}
	places = slices.Repeat([]int{notWritten}, len(target))
	for i, symbol := range target {
		if symbol.Kind() == grammar.Gap {
			pieces = append(pieces, Piece{Gap: t.walk(d.gaps[symbol.ID()])})
			continue
		}
		t.symbols = append(t.symbols, symbol)
		if id := symbol.ID(); id != grammar.Begin && id != grammar.End {
			places[i] = len(t.words)
			t.words = append(t.words, t.spell(symbol))
			pieces = append(pieces, Piece{Word: t.spell(symbol)})
		}
	}
	return pieces, places
}

// linksOf returns a rule's alignment, or what can be said of it for a rule that has none.
func linksOf(rule *rules.Detail, sourceLength int) (links []grammar.Link) {
	switch {
	case rule.Table != index.NoTable:
		return rule.Links
	case rule.Reason != rules.Fallback: // a phrase is translated as a whole
		for i := range rule.Target {
			links = append(links, grammar.Link{Target: uint16(i)})
		}
	case sourceLength == len(rule.Target): // everything is kept in its place
		for i := range rule.Target {
			links = append(links, grammar.Link{Source: uint16(i), Target: uint16(i)})
		}
	}
	return links
}

func (t *transcript) addLinks(rule *rules.Detail, source []leaf, target []Piece, places []int) {
	projects := t.model.Spec.Input.ProjectCase && rule.Reason != rules.Term
	for _, link := range linksOf(rule, len(source)) {
		place := places[link.Target]
		if place == notWritten {
			continue
		}
		for word := source[link.Source].start; word < source[link.Source].end; word++ {
			t.links = append(t.links, [2]int{word, place})
			if projects {
				t.words[place] = withCaseOf(t.words[place], t.path[word], word == 0)
			}
		}
	}
	if !projects {
		return
	}
	written := slices.DeleteFunc(slices.Clone(places), func(place int) bool { return place == notWritten })
	for i := range target {
		if target[i].Gap == nil {
			target[i].Word = t.words[written[0]]
			written = written[1:]
		}
	}
}

func (t *transcript) ruleText(d *placed, target []grammar.Symbol) string {
	gapText := func(gap int) string { return fmt.Sprintf("[%s,%d]", t.label(d.gaps[gap]), gap+1) }
	var sourceTokens, targetTokens []string
	for _, l := range d.leaves {
		if l.isGap {
			sourceTokens = append(sourceTokens, gapText(l.gap))
		} else {
			sourceTokens = append(sourceTokens, t.spell(l.word))
		}
	}
	for _, symbol := range target {
		if symbol.Kind() == grammar.Gap {
			targetTokens = append(targetTokens, gapText(int(symbol.ID())))
		} else {
			targetTokens = append(targetTokens, t.spell(symbol))
		}
	}
	text := "[" + t.label(d) + "] ||| " + strings.Join(sourceTokens, " ") + " ||| " + strings.Join(targetTokens, " ")
	return strings.TrimSuffix(text, " ")
}

func (t *transcript) scoreLMs() {
	if t.rules.Config.NoLM {
		return
	}
	for _, lm := range t.rules.Config.Scorer.LMs {
		t.values[lm.Feature] += lm.Scale * (lm.Start + lm.Score(t.symbols))
	}
}

func (t *transcript) finish(root *Derivation) Translation {
	out := Translation{Text: strings.Join(t.words, " "), Alignment: t.links, Derivation: root, Features: []Feature{}}
	if t.request.Arcs != nil {
		out.Source = t.path
		t.chargeResult(wordBytes * len(t.path))
	}
	slices.SortFunc(out.Alignment, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	if t.request.Guess { // under which two parts of a word may have the same link
		out.Alignment = slices.Compact(out.Alignment)
	}
	add := func(feature int) {
		out.Features = appendValue(out.Features, t.rules.FeatureName(feature), t.values[feature])
		out.Score += float64(t.rules.Weight(feature) * t.values[feature])
	}
	dense := 0
	for ; dense < len(t.model.Features) && !t.model.Features[dense].Sparse; dense++ {
		add(dense)
	}
	for _, feature := range slices.Sorted(maps.Keys(t.values)) {
		if feature >= dense && t.values[feature] != 0 {
			add(feature)
		}
	}
	t.chargeResult(len(out.Text) + featureBytes*len(out.Features))
	return out
}
