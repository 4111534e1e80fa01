package decode

import (
	"cmp"
	"context"
	"slices"

	"cairn/decode/internal/markup"
	"cairn/decode/internal/raw"
	"cairn/index/grammar"
)

// This file makes one result from the results for the sentences of a text.

// textLabel is the label of the node above the sentences, and of a sentence that has no parse.
// Neither has a rule.
const textLabel = "TEXT"

// translated is a sentence with its result.
type translated struct {
	Result
	tokens  []raw.Token
	passage int
}

// joiner makes the result for a request that is ordinary text.
type joiner struct {
	asked     Request
	document  *markup.Document
	sentences []translated
	style     *grammar.Style
}

func (j joiner) join(ctx context.Context) (Result, error) {
	out := Result{Source: []string{}, Nearest: nearestOf(j.sentences)}
	var spans []raw.Span
	for i, s := range j.sentences {
		for k := range s.Translations {
			s.Translations[k].Derivation.shift(len(out.Source))
		}
		for _, token := range s.tokens {
			spans = append(spans, j.document.Passages[s.passage].InInput(token.Span))
		}
		out.Source = append(out.Source, s.Source...)
		out.NoParse = out.NoParse || s.NoParse
		out.Warnings = append(out.Warnings, s.Warnings...)
		out.Stats.Add(s.Stats)
		if j.asked.Distinct { // different words may make the same text
			j.sentences[i].Translations = distinctTexts(s.Translations)
		}
	}
	out.SourceOffsets = offsetsIn(j.asked.Input, spans)
	for _, c := range bestChoices(ctx, j.sentences, j.asked.NBest) {
		if ctx.Err() != nil {
			break
		}
		out.Translations = append(out.Translations, j.joinChoice(c))
	}
	if ctx.Err() != nil {
		return Result{}, context.Cause(ctx)
	}
	return out, nil
}

func distinctTexts(list []Translation) []Translation {
	seen := map[string]bool{}
	return slices.DeleteFunc(list, func(t Translation) bool {
		repeated := seen[t.Text]
		seen[t.Text] = true
		return repeated
	})
}

// shift moves a derivation, which may be nil, by some source words.
func (d *Derivation) shift(words int) {
	if d == nil || words == 0 {
		return
	}
	d.Start += words
	d.End += words
	for _, piece := range d.Target {
		piece.Gap.shift(words)
	}
}

// choice is a translation for each sentence up to a certain sentence: the entry of that sentence's list,
// and the choice for the sentences before it.
type choice struct {
	score   float64
	entry   int
	earlier *choice
}

// bestChoices returns the n best for all the sentences. The i-th best so far with the j-th
// entry of the next list, both from 1, is no better than i×j choices. So only pairs with
// i×j ≤ n are tried.
func bestChoices(ctx context.Context, sentences []translated, n int) []*choice {
	best := []*choice{{}}
	for _, s := range sentences {
		if ctx.Err() != nil {
			return nil
		}
		var longer []*choice
		for i, earlier := range best {
			for entry := range min(len(s.Translations), n/(i+1)) {
				longer = append(longer, &choice{earlier.score + s.Translations[entry].Score, entry, earlier})
			}
		}
		slices.SortStableFunc(longer, func(a, b *choice) int { return cmp.Compare(b.score, a.score) })
		// The first entries stay first, since a stored translation may score less than a later entry.
		first := slices.IndexFunc(longer, func(c *choice) bool { return c.entry == 0 && c.earlier == best[0] })
		head := longer[first]
		longer = slices.Insert(slices.Delete(longer, first, first+1), 0, head)
		best = slices.Clone(longer[:min(n, len(longer))])
	}
	return best
}

func (j joiner) joinChoice(c *choice) Translation {
	out := Translation{Score: c.score, Alignment: [][2]int{}, Features: []Feature{}, Derivation: &Derivation{Label: textLabel}}
	parts := make([]*Translation, len(j.sentences))
	for i, s := range slices.Backward(j.sentences) {
		parts[i] = &s.Translations[c.entry]
		c = c.earlier
	}
	root := out.Derivation
	words := 0
	for i, part := range parts {
		for _, link := range part.Alignment {
			out.Alignment = append(out.Alignment, [2]int{root.End + link[0], words + link[1]})
		}
		words += len(part.TargetOffsets)
		out.Features = addFeatures(out.Features, part.Features)
		root.Target = append(root.Target, Piece{Gap: derivationOf(part, root.End, len(j.sentences[i].tokens))})
		root.End += len(j.sentences[i].tokens)
	}
	text, places := j.document.Write(j.passagesOf(parts, root))
	out.Text = text
	out.TargetOffsets = offsetsIn(text, slices.Concat(places...))
	if len(parts) == 1 {
		out.Derivation = parts[0].Derivation
	}
	return out
}

// derivationOf makes one up for a sentence with no parse, from its place in the source.
func derivationOf(t *Translation, start, length int) *Derivation {
	if t.Derivation != nil {
		return t.Derivation
	}
	d := &Derivation{Label: textLabel, Start: start, End: start + length}
	characters := []rune(t.Text)
	for _, offset := range t.TargetOffsets {
		d.Target = append(d.Target, Piece{Word: string(characters[offset[0]:offset[1]])})
	}
	return d
}

func addFeatures(sum, more []Feature) []Feature {
	places := map[string]int{}
	for i, f := range sum {
		places[f.Name] = i
	}
	for _, f := range more {
		place, ok := places[f.Name]
		if !ok {
			sum = append(sum, Feature{f.Name, slices.Clone(f.Values)})
			continue
		}
		for i, v := range f.Values {
			sum[place].Values[i] += v
		}
	}
	return sum
}
