package decode

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cairn/decode/internal/rules"
	"cairn/decode/internal/search"
	"cairn/index"
	"cairn/index/grammar"
)

func (w *worker) translate(request Request) (Result, error) {
	r := Result{Source: append([]string{}, w.source.Sentence.Tokens...), Warnings: w.hints()}
	derivations, err := w.derivations(request)
	if err != nil {
		return r, err
	}
	spellings := map[grammar.Symbol]string{}
	for _, d := range derivations {
		t := &transcript{worker: w, spellings: spellings, values: map[int]float64{}, links: [][2]int{}}
		root := t.walk(d.Derivation)
		if t.err != nil {
			return r, w.model.Damaged(t.err)
		}
		t.scoreLMs()
		r.Translations = append(r.Translations, t.finish(root))
	}
	if len(r.Translations) == 0 {
		copied := &transcript{worker: w, words: r.Source, links: [][2]int{}}
		r.Translations = []Translation{copied.finish(nil)}
		r.NoParse = len(r.Source) > 0
	}
	// The search sums in float32, so near ties may have come out the other way.
	slices.SortStableFunc(r.Translations, func(a, b Translation) int { return cmp.Compare(b.Score, a.Score) })
	r.Stats = w.stats
	r.Stats.TrieNodes = w.rules.Loaded()
	r.Stats.CacheHits = w.rules.Reader.Hits
	r.Stats.CacheMisses = w.rules.Reader.Misses
	return r, nil
}

// transcript spells out one derivation and scores it afresh from its features.
type transcript struct {
	*worker
	spellings map[grammar.Symbol]string

	symbols []grammar.Symbol // the target, markers included
	words   []string
	values  map[int]float64 // by feature
	links   [][2]int
	err     error
}

// leaf is a word or a gap of a rule's source side.
type leaf struct {
	isGap bool
	gap   int   // its number, if it is one
	arc   int32 // otherwise the word's
}

// About how many bytes a Derivation takes, a Piece with its link, and a Feature.
const (
	derivationBytes = 120
	pieceBytes      = 56
	featureBytes    = 64
)

// notWritten is the place in the output of a marker or a gap.
const notWritten = -1

// leaves returns a rule's source side: its edge's gaps and arcs, in the input's order.
func (t *transcript) leaves(d *search.Derivation) (out []leaf) {
	arcs := t.forest.Arcs(d.Edge)
	for gap, child := range d.Children {
		for len(arcs) > 0 && t.source.Input.Graph.Arcs[arcs[0]].To <= t.forest.Nodes[child.Node].Start {
			out = append(out, leaf{arc: arcs[0]})
			arcs = arcs[1:]
		}
		out = append(out, leaf{isGap: true, gap: gap})
	}
	for _, arc := range arcs {
		out = append(out, leaf{arc: arc})
	}
	return out
}

func (t *transcript) spell(word grammar.Symbol) string {
	if t.spellings[word] == "" {
		t.spellings[word] = t.source.Spelling(word)
	}
	return t.spellings[word]
}

func (t *transcript) label(node int32) string {
	if t.model.Spec.Input.Tree {
		return t.source.TreeLabel(t.forest.Nodes[node].Cell)
	}
	name, _ := t.model.WrittenLabel(t.forest.Nodes[node].Label)
	return name
}

// walk appends a derivation's words and features, and returns its public form.
func (t *transcript) walk(d *search.Derivation) *Derivation {
	rule, err := t.rules.Detail(d.Rule)
	t.err = cmp.Or(t.err, err)
	target, places := t.walkTarget(d, rule.Target)
	if rule.Structural {
		return target[0].Gap
	}
	config := t.rules.Config
	config.Scorer.Features(rule.Table, rule.SourceWords, &rule.Rule, config.NoLM, func(feature int, v float64) { t.values[feature] += v })
	source := t.leaves(d)
	t.addLinks(&rule, source, places)

	node := &t.forest.Nodes[d.Node]
	out := &Derivation{
		Label:  t.label(d.Node),
		Start:  t.source.WordsBefore(node.Start),
		End:    t.source.WordsBefore(node.End),
		Rule:   t.ruleText(d, source, rule.Target),
		Target: target,
	}
	t.meter.Charge(derivationBytes + pieceBytes*len(target) + len(out.Rule))
	if rule.Table != index.NoTable {
		out.Table = config.Tables[rule.Table].Name
	}
	return out
}

// walkTarget writes a rule's words and walks its gaps. It also returns the place in
// the output of each of the target's symbols.
func (t *transcript) walkTarget(d *search.Derivation, target []grammar.Symbol) (pieces []Piece, places []int) {
	pieces = []Piece{}
	places = slices.Repeat([]int{notWritten}, len(target))
	for i, symbol := range target {
		if symbol.Kind() == grammar.Gap {
			pieces = append(pieces, Piece{Gap: t.walk(d.Children[symbol.ID()])})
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

func (t *transcript) addLinks(rule *rules.Detail, source []leaf, places []int) {
	links := rule.Links
	// A fallback rule that drops no word keeps everything in its place.
	if rule.Table == index.NoTable && len(source) == len(places) {
		for i := range source {
			links = append(links, grammar.Link{Source: uint16(i), Target: uint16(i)})
		}
	}
	for _, link := range links {
		word, isWord := t.source.WordOf(source[link.Source].arc)
		if isWord && places[link.Target] != notWritten {
			t.links = append(t.links, [2]int{word, places[link.Target]})
		}
	}
}

func (t *transcript) ruleText(d *search.Derivation, source []leaf, target []grammar.Symbol) string {
	gapText := func(gap int) string { return fmt.Sprintf("[%s,%d]", t.label(d.Children[gap].Node), gap+1) }
	var sourceTokens, targetTokens []string
	for _, l := range source {
		if l.isGap {
			sourceTokens = append(sourceTokens, gapText(l.gap))
		} else {
			sourceTokens = append(sourceTokens, t.spell(t.source.Input.Graph.Arcs[l.arc].Word))
		}
	}
	for _, symbol := range target {
		if symbol.Kind() == grammar.Gap {
			targetTokens = append(targetTokens, gapText(int(symbol.ID())))
		} else {
			targetTokens = append(targetTokens, t.spell(symbol))
		}
	}
	text := "[" + t.label(d.Node) + "] ||| " + strings.Join(sourceTokens, " ") + " ||| " + strings.Join(targetTokens, " ")
	return strings.TrimSuffix(text, " ")
}

func (t *transcript) scoreLMs() {
	if t.rules.Config.NoLM {
		return
	}
	for _, lm := range t.rules.Config.Scorer.LMs {
		t.values[lm.Feature] += lm.Scale * lm.Score(t.symbols)
	}
}

func (t *transcript) finish(root *Derivation) Translation {
	out := Translation{Text: strings.Join(t.words, " "), Alignment: t.links, Derivation: root, Features: []Feature{}}
	slices.SortFunc(out.Alignment, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	add := func(feature int) {
		out.Features = appendValue(out.Features, t.model.Feature(feature).Name, t.values[feature])
		out.Score += float64(t.rules.Config.Scorer.Weight(feature) * t.values[feature])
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
	t.meter.Charge(len(out.Text) + featureBytes*len(out.Features))
	return out
}
