package index

import (
	"iter"
	"slices"

	"cairn/index/grammar"
)

// Rules yields every rule of a table with its source as it was written, list by
// list and best first. The rule is reused between steps.
func (r *Reader) Rules(table int) iter.Seq[*grammar.Rule] {
	return r.RulesWhere(table, func(grammar.Symbol) bool { return true })
}

// RulesWhere is Rules without the rules that have a source word which accept refuses.
func (r *Reader) RulesWhere(table int, accept func(word grammar.Symbol) bool) iter.Seq[*grammar.Rule] {
	return func(yield func(*grammar.Rule) bool) {
		var rule grammar.Rule
		var walk func(ref Ref, path []grammar.Symbol) bool
		walk = func(ref Ref, path []grammar.Symbol) bool {
			var n Node
			if r.Node(&ref, &n); !n.List.Empty() {
				rule.Source = r.source(rule.Source[:0], path)
			}
			for r.NextRule(&n.List, table, &rule) != nil {
				if !yield(&rule) {
					return false
				}
			}
			for e := (Edge{}); n.Next(&e) && r.err == nil; {
				longer := path
				if !e.Bucket {
					if e.Symbol.Kind() == grammar.Word && !accept(e.Symbol) {
						continue
					}
					longer = append(slices.Clip(path), e.Symbol)
				}
				if !walk(e.Child, longer) {
					return false
				}
			}
			return true
		}
		walk(r.model.Root(table), nil)
	}
}

// source undoes the normal form of a path.
func (r *Reader) source(dst, path []grammar.Symbol) []grammar.Symbol {
	if last := len(path) - 1; last >= 0 && path[last].Kind() == grammar.Lead {
		dst, path = r.expand(dst, path[last].ID()), path[:last]
	}
	for _, s := range path {
		if s.Kind() == grammar.Gap {
			dst = r.expand(dst, s.ID())
		} else {
			dst = append(dst, s)
		}
	}
	return dst
}

func (r *Reader) expand(dst []grammar.Symbol, symbol uint32) []grammar.Symbol {
	if int(symbol) < len(r.model.Labels) {
		return append(dst, grammar.Gap.Of(symbol))
	}
	s := r.Sequence(symbol)
	return r.expand(r.expand(dst, s.Left), s.Right)
}
