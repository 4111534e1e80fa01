package decode

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"cairn/decode/internal/search"
	"cairn/index"
	"cairn/index/grammar"
)

func (w *worker) translate(n int, distinct bool) (Result, error) {
	r := Result{Source: append([]string{}, w.input.Tokens...), Warnings: w.hints()}
	spellings := map[grammar.Symbol]string{}
	derivations, err := w.derivations(n, distinct)
	if err != nil {
		return r, err
	}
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
		t := &transcript{worker: w, words: r.Source, links: [][2]int{}}
		r.NoParse, r.Translations = len(r.Source) > 0, []Translation{t.finish(nil)}
	}
	// The search sums in float32, so near ties may have come out the other way.
	slices.SortStableFunc(r.Translations, func(a, b Translation) int { return cmp.Compare(b.Score, a.Score) })
	w.stats.TrieNodes, w.stats.CacheHits, w.stats.CacheMisses = w.rules.Loaded, w.rules.Reader.Hits, w.rules.Reader.Misses
	r.Stats = w.stats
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
type leaf struct{ position, gap int }

// leaves recovers a rule's source side from the spans of its gaps.
func (t *transcript) leaves(d *search.Derivation) (out []leaf) {
	node, gap := &t.forest.Nodes[d.Node], 0
	for at := int(node.Start); at < int(node.End); {
		if gap < len(d.Children) && int(t.forest.Nodes[d.Children[gap].Node].Start) == at {
			out, at, gap = append(out, leaf{at, gap}), int(t.forest.Nodes[d.Children[gap].Node].End), gap+1
		} else {
			out, at = append(out, leaf{at, -1}), at+1
		}
	}
	return out
}

func (t *transcript) spell(word grammar.Symbol) string {
	if t.spellings[word] == "" {
		t.spellings[word] = t.spelling(word)
	}
	return t.spellings[word]
}

func (t *transcript) label(node int32) string {
	if t.model.Spec.Input.Tree {
		return t.treeLabels[t.forest.Nodes[node].Cell]
	}
	name, _ := t.model.WrittenLabel(t.forest.Nodes[node].Label)
	return name
}

// walk appends a derivation's words and features, and returns its public form.
func (t *transcript) walk(d *search.Derivation) *Derivation {
	t.meter.Tick(256)
	rule, err := t.rules.Detail(d.Rule)
	t.err = cmp.Or(t.err, err)
	out := &Derivation{Target: []Piece{}}
	places := make([]int, len(rule.Target)) // of each word in the output, or -1
	var target []string
	for i, symbol := range rule.Target {
		if places[i] = -1; symbol.Kind() == grammar.Gap {
			child := d.Children[symbol.ID()]
			out.Target = append(out.Target, Piece{Gap: t.walk(child)})
			target = append(target, fmt.Sprintf("[%s,%d]", t.label(child.Node), symbol.ID()+1))
			continue
		}
		t.symbols, target = append(t.symbols, symbol), append(target, t.spell(symbol))
		if id := symbol.ID(); id != grammar.Begin && id != grammar.End {
			places[i], t.words, out.Target = len(t.words), append(t.words, t.spell(symbol)), append(out.Target, Piece{Word: t.spell(symbol)})
		}
	}
	if rule.Structural {
		return out.Target[0].Gap
	}
	t.config.Scorer.Features(rule.Table, rule.SourceWords, &rule.Rule, t.opts.NoLM, func(feature int, v float64) { t.values[feature] += v })

	leaves, node := t.leaves(d), &t.forest.Nodes[d.Node]
	var source []string
	for i, l := range leaves {
		if l.gap >= 0 {
			source = append(source, fmt.Sprintf("[%s,%d]", t.label(d.Children[l.gap].Node), l.gap+1))
			continue
		}
		if source = append(source, t.spell(t.sentence.Words[l.position])); rule.Table == index.NoTable && len(leaves) == len(places) {
			rule.Links = append(rule.Links, grammar.Link{Source: uint16(i), Target: uint16(i)})
		}
	}
	for _, link := range rule.Links {
		if at := leaves[link.Source].position; places[link.Target] >= 0 && !t.marker(at) {
			t.links = append(t.links, [2]int{at - t.offset(), places[link.Target]})
		}
	}
	position := func(at int16) int { return min(max(int(at)-t.offset(), 0), len(t.input.Words)) }
	out.Label, out.Start, out.End = t.label(d.Node), position(node.Start), position(node.End)
	out.Rule = strings.TrimSuffix("["+out.Label+"] ||| "+strings.Join(source, " ")+" ||| "+strings.Join(target, " "), " ")
	if rule.Table != index.NoTable {
		out.Table = t.config.Tables[rule.Table].Name
	}
	return out
}

func (t *transcript) scoreLMs() {
	for _, lm := range t.config.Scorer.LMs {
		if !t.opts.NoLM {
			t.values[lm.Feature] += lm.Scale * lm.Score(t.symbols)
		}
	}
}

func (t *transcript) finish(root *Derivation) Translation {
	out := Translation{Text: strings.Join(t.words, " "), Alignment: t.links, Derivation: root, Features: []Feature{}}
	slices.SortFunc(out.Alignment, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	add := func(feature int) {
		out.Features = appendValue(out.Features, t.model.Feature(feature).Name, t.values[feature])
		out.Score += float64(t.config.Scorer.Weight(feature) * t.values[feature])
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
	return out
}
