package compile

import (
	"errors"
	"slices"

	"cairn/compile/internal/table"
	"cairn/compile/internal/toolkit"
	"cairn/compile/internal/vocab"
	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/text"
)

// ReadRules reads up to maxRules rules that are written as the rules of one of a model's
// tables were. Their unnamed numbers are turned into feature values. It is what
// decode.Options.ReadRules needs for the rules that come with a sentence.
func ReadRules(in *text.Reader, model *index.Meta, like, maxRules int) (*grammar.List, error) {
	format, scale, err := formatLike(in, model, like)
	if errors.Is(err, errEmpty) {
		return &grammar.List{}, nil
	}
	if err != nil {
		return nil, err
	}
	var names listNames
	var list grammar.List
	parser := table.Parser{Format: format, Names: &names}
	for in.ScanValid() {
		if format.Skips(in.Text) {
			continue
		}
		err := parser.Parse(in.Text)
		switch {
		case errors.Is(err, table.ErrEmptySource) && format.Dialect.Traits().SkipsEmptySource:
			continue
		case err != nil:
			return nil, in.At(err)
		case len(list.Rules) == maxRules:
			return nil, in.Errorf("the sentence comes with more rules than --max-rules allows")
		}
		list.Rules = append(list.Rules, scaledCopy(&parser.Rule, scale))
	}
	list.Words = names.words.Words()
	list.Labels = names.labels.Words()
	list.Features = names.features.Words()
	return &list, in.Err()
}

// formatLike returns how to read rules that join the rules of a model's table.
func formatLike(in *text.Reader, model *index.Meta, like int) (format table.Format, scale grammar.Scale, err error) {
	spec := &model.Spec.Tables[like]
	own, err := toolkit.ParseDialect(spec.Dialect)
	if err != nil {
		return format, 0, err
	}
	format = table.Format{MaxSymbols: table.DefaultMaxSymbols, FactorDelimiter: model.Spec.Input.FactorDelimiter, SourceFactors: max(model.Spec.Input.Factors, 1)}
	if format.Dialect, _, err = detect(in, own); err != nil {
		return format, 0, err
	}
	traits := format.Dialect.Traits()
	if traits.Tree != model.Spec.Input.Tree {
		return format, 0, text.FileError(in.Name, errMixedRules)
	}
	if spec.Vector {
		format.Scores = len(model.Tables[like].Dense)
		format.SparsePrefix = spec.Name + "_"
	}
	if traits.Costs {
		return format, grammar.Negated, nil
	}
	return format, spec.Scale, nil
}

func scaledCopy(r *grammar.Rule, scale grammar.Scale) grammar.Rule {
	copied := grammar.Rule{
		LHS: r.LHS, Source: slices.Clone(r.Source), Target: slices.Clone(r.Target),
		Dense: slices.Clone(r.Dense), Sparse: slices.Clone(r.Sparse), Links: slices.Clone(r.Links),
	}
	for i, v := range r.Dense {
		copied.Dense[i] = float32(scale.Apply(v))
	}
	return copied
}

// listNames implements table.Names for a grammar.List.
type listNames struct{ words, labels, features vocab.Table }

func (n *listNames) Word(spelling []byte) uint32 { return n.words.Add(spelling) }
func (n *listNames) Label(name []byte) uint32    { return n.labels.Add(name) }
func (n *listNames) Feature(name []byte) uint32  { return n.features.Add(name) }
