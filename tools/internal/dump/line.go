package dump

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cairn/index/grammar"
)

func number(v float64) string { return strconv.FormatFloat(v+0, 'g', -1, 32) }

func join(tokens []string) string { return strings.Join(tokens, " ") }

// line spells a rule of table t.
func (d *dumper) line(t int, r *grammar.Rule) string {
	source, target, gaps := d.sides(r)
	dense, named := d.features(t, r)
	var fields []string
	switch d.to {
	case Moses:
		lhs := "[X]"
		if !d.Spec.Input.Tree {
			source, lhs = append(source, lhs), "["+d.label(r.LHS)+"]"
		}
		fields = []string{join(source), join(append(target, lhs)), join(dense), links(slices.Concat(r.Links, gaps))}
		if len(named) > 0 {
			fields = append(fields, "", join(named))
		}
	case travatar:
		if !d.Spec.Input.Tree {
			from, to := labelPair(d.label(r.LHS))
			source, target = append(source, "@", from), append(target, "@", to)
		}
		fields = []string{join(source), join(target), join(named), "", links(wordLinks(r))}
	default:
		fields = []string{"[" + d.label(r.LHS) + "]", join(source), join(target), join(append(dense, named...))}
		if len(r.Links) > 0 {
			fields = append(fields, links(r.Links))
		}
	}
	return strings.Join(fields, " ||| ")
}

func labelPair(label string) (source, target string) {
	source, target, _ = strings.Cut(label, "~")
	return source, cmp.Or(target, source)
}

// sides spells both sides, and returns the alignment points that link their gaps.
func (d *dumper) sides(r *grammar.Rule) (source, target []string, gaps []grammar.Link) {
	var labels []string
	var leaf uint16
	for _, s := range r.Source {
		switch {
		case s == grammar.Close:
			source = append(source, map[bool]string{true: "]", false: ")"}[d.to == Moses])
			continue
		case s.Kind() == grammar.Node && d.to == Moses:
			source = append(source, "["+d.label(s.ID()))
			continue
		case s.Kind() == grammar.Node:
			source = append(source, d.label(s.ID())+" (")
			continue
		case s.Kind() == grammar.Word:
			source = append(source, d.token(s))
		default:
			labels, gaps = append(labels, d.label(s.ID())), append(gaps, grammar.Link{Source: leaf})
			source = append(source, d.gap(len(labels)-1, labels[len(labels)-1], true))
		}
		leaf++
	}
	for i, s := range r.Target {
		if s.Kind() == grammar.Word {
			target = append(target, d.token(s))
		} else {
			target, gaps[s.ID()].Target = append(target, d.gap(int(s.ID()), labels[s.ID()], false)), uint16(i)
		}
	}
	return source, target, gaps
}

func (d *dumper) token(word grammar.Symbol) string {
	if d.to == travatar {
		return `"` + d.word(word) + `"`
	}
	return d.word(word)
}

func (d *dumper) gap(n int, label string, source bool) string {
	from, to := labelPair(label)
	switch tree := d.Spec.Input.Tree; {
	case d.to == Moses && tree && source:
		return "[" + label + "]"
	case d.to == Moses && tree:
		return "[X][X]"
	case d.to == Moses:
		return "[X][" + label + "]"
	case d.to == travatar && source:
		return fmt.Sprintf("x%d:%s", n, from)
	case d.to == travatar && tree:
		return fmt.Sprintf("x%d", n)
	case d.to == travatar:
		return fmt.Sprintf("x%d:%s", n, to)
	case d.to == Cdec && !source:
		return fmt.Sprintf("[%d]", n+1)
	}
	return fmt.Sprintf("[%s,%d]", label, n+1)
}

func links(all []grammar.Link) string {
	var out []string
	for _, l := range slices.SortedFunc(slices.Values(all), func(a, b grammar.Link) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	}) {
		out = append(out, fmt.Sprintf("%d-%d", l.Source, l.Target))
	}
	return join(out)
}

// wordLinks returns the alignment as Travatar counts it, without the gaps.
func wordLinks(r *grammar.Rule) (out []grammar.Link) {
	source := leaves(r.Source)
	for _, l := range r.Links {
		out = append(out, grammar.Link{Source: uint16(grammar.Word.Count(source[:l.Source])), Target: uint16(grammar.Word.Count(r.Target[:l.Target]))})
	}
	return out
}

// tableName is what the written config calls table t.
func (d *dumper) tableName(t int) string {
	switch spec := d.Spec.Tables[t]; {
	case d.to == d.from:
		return spec.Name
	case d.to == Moses:
		return fmt.Sprint("TranslationModel", t)
	case spec.Glue:
		return "glue"
	case t == 0:
		return "pt"
	}
	return fmt.Sprint("pt", t)
}

// keepsDense reports whether table t's unnamed numbers are written unnamed.
// Moses would take their logarithms, and cdec shares its names among tables.
func (d *dumper) keepsDense(t int) bool {
	if d.to == Moses {
		return d.Spec.Tables[t].Scale == grammar.Logarithm
	}
	return d.to == d.from || d.to == Joshua && !d.Spec.Tables[t].Glue
}

// features spells a rule's values such that the toolkit reads the same features,
// and notes their weights.
func (d *dumper) features(t int, r *grammar.Rule) (dense, named []string) {
	spec, table := d.Spec.Tables[t], d.tableName(t)
	name := func(feature int, v float64) {
		f := d.Features[feature]
		if v := d.vectors[f.Name]; v.Length > 1 {
			f.Name += fmt.Sprint("_", feature-v.First)
		}
		if d.to != Moses {
			if d.fold != nil && strings.HasPrefix(f.Name, "#") { // its weight would read as a comment
				f.Name = "_" + f.Name
			}
			named = append(named, f.Name+"="+number(v))
			d.weigh(f.Name, f.Weight)
			return
		}
		f.Name = strings.TrimPrefix(f.Name, table+"_")
		named = append(named, f.Name+" "+number(v))
		d.weigh(table+"_"+f.Name, f.Weight)
	}
	var weights []float64
	for i, v := range r.Dense {
		switch feature := int(d.Tables[t].Dense[i]); {
		case !d.keepsDense(t):
			name(feature, spec.Scale.Apply(v))
		case d.to == Moses:
			dense, weights = append(dense, number(float64(v))), append(weights, d.Features[feature].Weight)
		case d.to == d.from:
			dense = append(dense, number(float64(v)))
			d.weigh(d.Features[feature].Name, d.Features[feature].Weight)
		default:
			dense = append(dense, number(-spec.Scale.Apply(v)))
			d.weigh(fmt.Sprintf("tm_%s_%d", table, i), d.Features[feature].Weight)
		}
	}
	if d.to == Moses {
		if len(dense) == 0 { // Moses needs a score, and 1 adds nothing
			dense, weights = []string{"1"}, []float64{0}
		}
		d.weigh(table, weights...)
	}
	for _, v := range r.Sparse {
		name(int(v.Feature), float64(v.Value))
	}
	d.eachFolded(t, grammar.Word.Count(r.Source), r.Target, name)
	return dense, named
}
