package index

import (
	"iter"
	"slices"

	"cairn/index/grammar"
)

// Rules yields the rules of a table, list by list and best first, with their
// sources as they were written. It leaves out the copies that a shallow grammar
// makes and, if accept is not nil, rules with a source word that it refuses. The
// rule is reused between steps.
func (r *Reader) Rules(table int, accept func(word grammar.Symbol) bool) iter.Seq[*grammar.Rule] {
	return func(yield func(*grammar.Rule) bool) {
		var rule grammar.Rule
		var walk func(ref Ref, path []grammar.Symbol) bool
		walk = func(ref Ref, path []grammar.Symbol) bool {
			var n Node
			r.Node(&ref, &n)
			if !n.List.Empty() {
				rule.Source = r.source(rule.Source[:0], path)
			}
			for r.NextRule(&n.List, table, &rule) != nil {
				if _, level := r.model.WrittenLabel(rule.LHS); (level == 0 || level == r.model.Shallow) && !yield(&rule) {
					return false
				}
			}
			for e := (Edge{}); n.Next(&e) && r.err == nil; {
				longer := path
				if !e.Bucket {
					if e.Symbol.Kind() == grammar.Word && accept != nil && !accept(e.Symbol) {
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
		dst = r.expand(dst, path[last].ID())
		path = path[:last]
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
