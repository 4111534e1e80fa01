package baseline

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"cairn/decode/internal/meter"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/request"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/input"
)

// Run parses sentences with a model, without its language models and span limits.
// It returns their best scores, and the time of the parser alone. The parsers are:
//
//	lnf-unbounded, lnf, alnf          DeNero et al. (2009), Table 1
//	dot-chart, recursive, compressed  Sennrich (2014), Table 3
//	cairn                             the decoder's own inside pass
//
// With a margin other than 0, the first three and the last have a coarse pass.
func Run(dir, parser string, margin float32, sentences []string) (scores []float32, elapsed time.Duration, err error) {
	model, err := index.OpenLazily(dir, 0)
	if err != nil {
		return nil, 0, err
	}
	defer func() { err = errors.Join(err, model.Close()) }()
	scorer, _, err := model.Scorer(nil)
	if err != nil {
		return nil, 0, err
	}
	work := &meter.Meter{}
	set := rules.New(rules.NewConfig(model, scorer, rules.Limits{MaxSpan: new(0)}, true), work)
	defer set.Reader.Close()
	sentence := request.New(set, work)
	p, err := newParser(parser, margin, &own{parser: parse.New(set, work), input: &sentence.Input, margin: margin}, &model.Meta)
	if err != nil {
		return nil, 0, err
	}
	for _, line := range sentences {
		read, err := input.Read(line, &model.Spec.Input, input.Limits{})
		if err != nil || len(read.Words) == 0 {
			return nil, 0, cmp.Or(err, errors.New("a sentence is empty"))
		}
		if err := sentence.Load(request.Request{Sentence: read}); err != nil {
			return nil, 0, err
		}
		var words []grammar.Symbol
		for _, arc := range sentence.Input.Graph.Arcs {
			words = append(words, arc.Word)
		}
		p.Prepare(&set.Trie, words)
		start := time.Now()
		scores = append(scores, p.Parse())
		elapsed += time.Since(start)
	}
	return scores, elapsed, set.Reader.Err()
}

func newParser(name string, margin float32, cairn Parser, model *index.Meta) (Parser, error) {
	forNormalForms := map[string]Parser{
		"lnf-unbounded": &DeNero{Margin: margin},
		"lnf":           &DeNero{Bounds: true, Margin: margin},
		"alnf":          &DeNero{Anchored: true, Bounds: true, Margin: margin},
		"cairn":         cairn,
	}
	forFlatForm := map[string]Parser{
		"dot-chart":  &DotChart{},
		"recursive":  &Recursive{},
		"compressed": &Recursive{Compressed: true},
		"cairn":      cairn,
	}
	p := forNormalForms[name]
	if model.Form == index.Flat {
		p = forFlatForm[name]
	}
	switch {
	case p == nil || model.Spec.Input.Tree:
		return nil, fmt.Errorf("no parser %q suits this model", name)
	case margin != 0 && len(model.Coarse) == 0:
		return nil, errors.New("a margin needs a model with a coarse grammar")
	}
	return p, nil
}

// own is the decoder's parser. It prepares nothing, so its time includes loading rules.
type own struct {
	parser *parse.Parser
	input  *parse.Input
	margin float32
}

func (*own) Prepare(*rules.Trie, []grammar.Symbol) {}

func (o *own) Parse() float32 {
	best := noScore()
	if o.margin != 0 && o.parser.ParseCoarse(o.input, o.margin) {
		for _, root := range o.parser.ParsePruned(o.input).Roots() {
			best = max(best, root.Inside)
		}
	}
	if best > noScore() {
		return best
	}
	for _, root := range o.parser.Parse(o.input).Roots() {
		best = max(best, root.Inside)
	}
	return best
}
