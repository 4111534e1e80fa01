package request

import (
	"strconv"

	"cairn/decode/internal/rules"
	"cairn/index/grammar"
)

// givenLabels returns the labels of the rules that came with the request.
func (s *State) givenLabels() (labels []string) {
	for _, list := range s.Rules {
		labels = append(labels, list.Labels...)
	}
	return labels
}

// givenRules yields the rules that came with the request, as far as the input has their words.
func (s *State) givenRules(yield func(*rules.Extra) bool) {
	if len(s.Rules) == 0 {
		return
	}
	present := map[string]bool{"<s>": true, "</s>": true}
	for _, word := range s.Words {
		present[word] = true
	}
	for _, list := range s.Rules {
		r := renumbering{State: s, list: list, present: present, rule: rules.Extra{Reason: rules.Given}}
		for i := range list.Rules {
			if r.renumber(&list.Rules[i]) && !yield(&r.rule) {
				return
			}
		}
	}
}

// renumbering turns the ids of a list into the request's.
type renumbering struct {
	*State
	list    *grammar.List
	present map[string]bool // the input's words
	dense   []uint32        // the feature of each unnamed number that has been met

	rule rules.Extra // the last that was renumbered
}

// renumber reports false for a rule with a word that the input lacks.
func (r *renumbering) renumber(given *grammar.Rule) bool {
	r.meter.Tick(len(given.Source))
	rule := &r.rule.Rule
	rule.Source = rule.Source[:0]
	for _, symbol := range given.Source {
		switch {
		case symbol.Kind() == grammar.Word && !r.present[r.list.Words[symbol.ID()]]:
			return false
		case symbol.Kind() == grammar.Word:
			symbol = r.word(symbol)
		case symbol != grammar.Close:
			symbol = symbol.Kind().Of(r.label(symbol.ID()))
		}
		rule.Source = append(rule.Source, symbol)
	}
	rule.Target = rule.Target[:0]
	for _, symbol := range given.Target {
		if symbol.Kind() == grammar.Word {
			symbol = r.word(symbol)
		}
		rule.Target = append(rule.Target, symbol)
	}
	rule.LHS = r.label(given.LHS)
	rule.Links = given.Links
	rule.Sparse = r.appendFeatures(rule.Sparse[:0], given)
	r.addTemplateFeatures(rule, r.rules.LabelName)
	return true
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

// appendFeatures appends all of a rule's features, with or without names.
func (r *renumbering) appendFeatures(values []grammar.Value, rule *grammar.Rule) []grammar.Value {
	for i, v := range rule.Dense {
		if i == len(r.dense) {
			r.dense = append(r.dense, r.denseFeature(i))
		}
		values = append(values, grammar.Value{Feature: r.dense[i], Value: v})
	}
	for _, v := range rule.Sparse {
		values = append(values, grammar.Value{Feature: r.rules.Feature(r.list.Features[v.Feature]), Value: v.Value})
	}
	return values
}

// denseFeature names an unnamed number as the table that is the pattern does.
func (r *renumbering) denseFeature(i int) uint32 {
	pattern := &r.spec.Tables[r.rules.Config.Pattern]
	if pattern.Vector {
		return r.rules.Feature(pattern.Dense) + uint32(i)
	}
	return r.rules.Feature(pattern.Dense + strconv.Itoa(i))
}
