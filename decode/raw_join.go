package decode

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"cairn/decode/internal/raw"
)

// This file makes one result from the results for the sentences of a text.

// textLabel is the label of the node above the sentences, and of a sentence that has no parse.
// Neither has a rule.
const textLabel = "TEXT"

// translated is a sentence with its result.
type translated struct {
	Result
	tokens []raw.Token
}

// joinSentences returns the result for a request that is ordinary text.
func joinSentences(ctx context.Context, request Request, sentences []translated) (Result, error) {
	var out Result
	var spans []raw.Span
	out.Source = []string{}
	for _, s := range sentences {
		for i := range s.Translations {
			s.Translations[i].Derivation.shift(len(out.Source))
		}
		spans = append(spans, spansOf(s.tokens)...)
		out.Source = append(out.Source, s.Source...)
		out.NoParse = out.NoParse || s.NoParse
		out.Warnings = append(out.Warnings, s.Warnings...)
		out.Stats.Add(s.Stats)
	}
	out.Nearest = nearestOf(sentences)
	out.SourceOffsets = offsetsIn(request.Input, spans)
	if request.Distinct {
		// Different words may make the same text.
		for i := range sentences {
			sentences[i].Translations = distinctTexts(sentences[i].Translations)
		}
	}
	if len(sentences) == 1 {
		out.Translations = sentences[0].Translations
		return out, nil
	}
	for _, c := range bestChoices(ctx, sentences, request.NBest) {
		if ctx.Err() != nil {
			break
		}
		out.Translations = append(out.Translations, joinChoice(request.Input, sentences, c))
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
		best = slices.Clone(longer[:min(n, len(longer))])
	}
	return best
}

func joinChoice(typed string, sentences []translated, c *choice) Translation {
	out := Translation{Score: c.score, Alignment: [][2]int{}, Features: []Feature{}, Derivation: &Derivation{Label: textLabel}}
	parts := make([]*Translation, len(sentences))
	for i, s := range slices.Backward(sentences) {
		parts[i] = &s.Translations[c.entry]
		c = c.earlier
	}
	var text strings.Builder
	characters := 0
	root := out.Derivation
	for i, part := range parts {
		tokens := sentences[i].tokens
		if i > 0 {
			previous := sentences[i-1].tokens
			separator := raw.Separator(text.String(), typed[previous[len(previous)-1].End:tokens[0].Start], part.Text)
			text.WriteString(separator)
			characters += len(separator)
		}
		for _, link := range part.Alignment {
			out.Alignment = append(out.Alignment, [2]int{root.End + link[0], len(out.TargetOffsets) + link[1]})
		}
		for _, offset := range part.TargetOffsets {
			out.TargetOffsets = append(out.TargetOffsets, [2]int{characters + offset[0], characters + offset[1]})
		}
		text.WriteString(part.Text)
		characters += utf8.RuneCountInString(part.Text)
		out.Features = addFeatures(out.Features, part.Features)
		root.Target = append(root.Target, Piece{Gap: derivationOf(part, root.End, len(tokens))})
		root.End += len(tokens)
	}
	out.Text = text.String()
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
