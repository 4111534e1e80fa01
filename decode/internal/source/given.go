package source

import (
	"strconv"

	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// addGivenRules adds the rules that came with the request, as far as the input has their words.
func (s *Source) addGivenRules() {
	if len(s.Rules) == 0 {
		return
	}
	var labels []string
	for _, list := range s.Rules {
		labels = append(labels, list.Labels...)
	}
	s.rules.OpenTable(labels)
	present := map[string]bool{"<s>": true, "</s>": true}
	for _, word := range s.Words {
		present[word] = true
	}
	for _, list := range s.Rules {
		renumber := renumbering{Source: s, list: list, present: present}
		for i := range list.Rules {
			renumber.add(&list.Rules[i])
		}
	}
	s.rules.CloseTable()
}

// renumbering turns the ids of a list into the request's.
type renumbering struct {
	*Source
	list    *grammar.List
	present map[string]bool // the input's words

	source, target []grammar.Symbol // scratch
}

// givenRuleBytes is about what a rule takes beyond the set's arrays.
const givenRuleBytes = 150

func (r *renumbering) add(rule *grammar.Rule) {
	r.meter.Tick(len(rule.Source))
	r.source = r.source[:0]
	for _, symbol := range rule.Source {
		switch {
		case symbol.Kind() == grammar.Word && !r.present[r.list.Words[symbol.ID()]]:
			return
		case symbol.Kind() == grammar.Word:
			symbol = r.word(symbol)
		case symbol != grammar.Close:
			symbol = symbol.Kind().Of(r.label(symbol.ID()))
		}
		r.source = append(r.source, symbol)
	}
	r.target = r.target[:0]
	for _, symbol := range rule.Target {
		if symbol.Kind() == grammar.Word {
			symbol = r.word(symbol)
		}
		r.target = append(r.target, symbol)
	}
	shape := &rules.Shape{LHS: r.label(rule.LHS), Sparse: r.features(rule), Links: rule.Links, Reason: rules.Given}
	r.rules.Give(r.identified(shape, r.source, r.target), r.source, r.target)
	r.meter.Charge(givenRuleBytes)
}

func (r *renumbering) word(own grammar.Symbol) grammar.Symbol {
	switch spelling := r.list.Words[own.ID()]; spelling {
	case "<s>":
		return begin()
	case "</s>":
		return end()
	default:
		return r.symbol(spelling)
	}
}

func (r *renumbering) label(own uint32) uint32 {
	id, _ := r.rules.Label(r.list.Labels[own])
	return id
}

// features returns all of a rule's. The unnamed ones are named as in the table that is the pattern.
func (r *renumbering) features(rule *grammar.Rule) (values []grammar.Value) {
	pattern := &r.spec.Tables[r.rules.Config.Pattern]
	values = make([]grammar.Value, 0, len(rule.Dense)+len(rule.Sparse))
	for i, v := range rule.Dense {
		var feature uint32
		if pattern.Vector {
			feature = r.rules.Feature(pattern.Dense) + uint32(i)
		} else {
			feature = r.rules.Feature(pattern.Dense + strconv.Itoa(i))
		}
		values = append(values, grammar.Value{Feature: feature, Value: v})
	}
	for _, v := range rule.Sparse {
		values = append(values, grammar.Value{Feature: r.rules.Feature(r.list.Features[v.Feature]), Value: v.Value})
	}
	return values
}
