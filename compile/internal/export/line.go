package export

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cairn/index/grammar"
)

// Number spells a rule's value.
func Number(v float64) string { return strconv.FormatFloat(v+0, 'g', -1, 32) }

// Line joins a rule's fields, each of which is some tokens.
func Line(fields ...[]string) string {
	var joined []string
	for _, tokens := range fields {
		joined = append(joined, strings.Join(tokens, " "))
	}
	return strings.Join(joined, " ||| ")
}

// Leaves returns the words and gaps of a source side.
func Leaves(source []grammar.Symbol) []grammar.Symbol {
	return slices.DeleteFunc(slices.Clone(source), func(s grammar.Symbol) bool { return s.Kind() == grammar.Node })
}

// Links spells an alignment, in order.
func Links(links []grammar.Link) (tokens []string) {
	inOrder := func(a, b grammar.Link) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	}
	for _, l := range slices.SortedFunc(slices.Values(links), inOrder) {
		tokens = append(tokens, fmt.Sprintf("%d-%d", l.Source, l.Target))
	}
	return tokens
}

// Syntax is how a toolkit writes the two sides of a rule.
type Syntax struct {
	// Quote stands on both sides of a word.
	Quote string
	// SourceGap and TargetGap spell gap number n, from 0.
	SourceGap, TargetGap func(n int, label string) string
	// Open, with %s for its label, starts a tree node, and Close ends it.
	Open, Close string
}

// Sides spells both sides of a rule. It also returns the alignment points that link their gaps.
func (w *Writer) Sides(r *grammar.Rule, syntax Syntax) (source, target []string, gaps []grammar.Link) {
	var labels []string
	var leaf uint16
	for _, s := range r.Source {
		switch {
		case s == grammar.Close:
			source = append(source, syntax.Close)
		case s.Kind() == grammar.Node:
			source = append(source, fmt.Sprintf(syntax.Open, w.LabelName(s.ID())))
		case s.Kind() == grammar.Word:
			source = append(source, syntax.Quote+w.Word(s)+syntax.Quote)
			leaf++
		default:
			label := w.LabelName(s.ID())
			source = append(source, syntax.SourceGap(len(labels), label))
			labels = append(labels, label)
			gaps = append(gaps, grammar.Link{Source: leaf})
			leaf++
		}
	}
	for i, s := range r.Target {
		if s.Kind() == grammar.Word {
			target = append(target, syntax.Quote+w.Word(s)+syntax.Quote)
			continue
		}
		target = append(target, syntax.TargetGap(int(s.ID()), labels[s.ID()]))
		gaps[s.ID()].Target = uint16(i)
	}
	return source, target, gaps
}

// Named is a feature value that is written with its name.
type Named struct {
	Name          string
	Value, Weight float64
}

// DenseWeight returns the weight of unnamed number i of table t.
func (w *Writer) DenseWeight(t, i int) float64 { return w.Features[w.Tables[t].Dense[i]].Weight }

// Named returns the features of a rule of table t that need names: its sparse features,
// the counters that the toolkit cannot compute, and with dense, its unnamed numbers.
func (w *Writer) Named(t int, r *grammar.Rule, dense bool) (named []Named) {
	add := func(feature int, value float64) {
		f := w.Features[feature]
		if vector := w.vectors[f.Name]; vector.Length > 1 {
			f.Name += fmt.Sprint("_", feature-vector.First)
		}
		named = append(named, Named{f.Name, value, f.Weight})
	}
	for i := 0; dense && i < len(r.Dense); i++ {
		add(int(w.Tables[t].Dense[i]), w.Spec.Tables[t].Scale.Apply(r.Dense[i]))
	}
	for _, v := range r.Sparse {
		if w.Foreign || !w.Spec.IsTemplateFeature(w.Features[v.Feature].Name) { // a toolkit works out its own templates
			add(int(v.Feature), float64(v.Value))
		}
	}
	w.eachFolded(t, grammar.Word.Count(r.Source), r.Target, add)
	return named
}

// Assignments spells features as name=value, and weighs them.
func (w *Writer) Assignments(named []Named) (tokens []string) {
	for _, f := range named {
		f.Name = w.SafeFeature(f.Name)
		tokens = append(tokens, f.Name+"="+Number(f.Value))
		w.NoteWeights(f.Name, f.Weight)
	}
	return tokens
}

// AsWritten spells the unnamed numbers of a rule for the toolkit that it came from,
// and weighs them.
func (w *Writer) AsWritten(t int, r *grammar.Rule) (tokens []string) {
	for i, v := range r.Dense {
		tokens = append(tokens, Number(float64(v)))
		w.NoteWeights(w.Features[w.Tables[t].Dense[i]].Name, w.DenseWeight(t, i))
	}
	return tokens
}

// IndexedGap spells a gap as Hiero does.
func IndexedGap(n int, label string) string { return fmt.Sprintf("[%s,%d]", label, n+1) }

// HieroLabel adapts a label to IndexedGap, in which a comma would end it.
func HieroLabel(name string) string { return strings.ReplaceAll(name, ",", "COMMA") }

// HieroLine spells a rule in the syntax of table.Hiero.
func (w *Writer) HieroLine(r *grammar.Rule, targetGap func(n int, label string) string, features []string) string {
	source, target, _ := w.Sides(r, Syntax{SourceGap: IndexedGap, TargetGap: targetGap})
	fields := [][]string{{"[" + w.LabelName(r.LHS) + "]"}, source, target, features}
	if len(r.Links) > 0 {
		fields = append(fields, Links(r.Links))
	}
	return Line(fields...)
}

// native reports whether the toolkit computes a counter itself.
func (w *Writer) native(c grammar.Counter) bool {
	return c.Of == grammar.TargetWords || c.IsOfLM() || c.Of == grammar.Rules && w.can.CountsRules
}

// eachFolded visits the counters of a rule that must be written on it as features.
func (w *Writer) eachFolded(t, sourceWords int, target []grammar.Symbol, visit func(feature int, v float64)) {
	if w.fold == nil {
		return
	}
	w.fold.Features(t, sourceWords, &grammar.Rule{Target: target}, true, func(feature int, v float64) {
		folded := func(c grammar.Counter) bool { return c.Feature == w.Features[feature].Name && !w.native(c) }
		if v != 0 && slices.ContainsFunc(w.Spec.Counters, folded) {
			visit(feature, v)
		}
	})
}
