// Package request puts a request into a model's terms. It numbers the words, makes the
// parser's graph and trees, and adds the rules that last for this request alone.
package request

import (
	"slices"

	"cairn/decode/internal/forced"
	"cairn/decode/internal/glossary"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/meter"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/recall"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
)

// Request is an input that has been read, with what comes with it.
type Request struct {
	input.Sentence
	// Glossaries are searched for terms. Where they share a phrase, the first counts.
	Glossaries []*glossary.Glossary `measure:"no"`
	// Rules are added to the model's.
	Rules []*grammar.List `measure:"no"`
	// Neighbours are pairs of a translation memory, whose rules are added too.
	Neighbours []recall.Neighbour `measure:"no"`
	// MaxArcs, if not 0, limits what a lattice may grow to without its empty arcs and with its terms.
	MaxArcs int
	// Guess lets a word with no translation be read as other words.
	Guess bool
	// Signature is set for ordinary text, in which no rule may add or drop a number, and no word has factors. See rules.Set.
	Signature func(word string) uint32
}

// State is the request that one worker is translating.
type State struct {
	Request
	Input parse.Input
	// Forced is the target, if the request has one.
	Forced forced.Target
	// Warnings are about parts of the request that have no effect.
	Warnings []string

	rules *rules.Set
	spec  *grammar.Spec
	meter *meter.Meter

	vocabulary
	// words has the symbol of each of the sentence's words.
	words []grammar.Symbol
	// These are Input.Graph and Forced.Graph, with all that is known of each arc.
	graph, target graph
	// parts holds the features of each arc, and then of the input's other scored parts.
	parts [][]input.Score
	// treeNodes has the original of each of Input.Trees.Nodes.
	treeNodes  []*input.Node
	termParser *parse.Parser // made when first needed
	remembered recall.Extractor
	wordPairs  wordPairs
}

// New returns a state that loads requests for the rules of set.
func New(set *rules.Set, m *meter.Meter) *State {
	s := &State{rules: set, spec: &set.Meta.Spec, meter: m}
	s.vocabulary.rules = set
	s.Forced.Meter = m
	s.remembered.Meter = m
	s.Input.Trees.OwnRules = s.ownRules
	return s
}

// Load starts a request, and resets the rules for it. An error is the request's fault.
func (s *State) Load(request Request) error {
	s.Request = request
	s.rules.Signature = request.Signature
	s.Warnings = nil
	s.parts = nil
	s.treeNodes = nil
	s.Input.Guards = nil
	s.forgetWords()
	s.wordPairs.reset()
	s.words = s.symbols(request.Words)
	if err := s.loadGraph(); err != nil {
		return err
	}
	var termLabels map[grammar.Symbol][]uint32
	if !s.spec.Input.Tree {
		termLabels = s.labelTerms()
	}
	s.rules.Reset(s.wordsWithGuesses(), s.givenLabels()...)
	s.rules.Want([]grammar.Symbol{begin(), end()})
	if s.Empty() {
		return nil
	}
	if s.Target != nil {
		if err := s.loadTarget(); err != nil {
			return err
		}
	}
	s.rules.AddTable(rules.Brought, s.givenRules)
	if s.spec.Input.Tree {
		s.setGraph()
		s.loadTrees()
	} else {
		s.rules.AddTable(rules.Brought, s.rememberedRules)
		s.loadGuards()
		copies, moreArcs := s.copyRules(s.graph.arcs)
		s.graph.arcs = append(s.graph.arcs, moreArcs...)
		s.addMadeRules(slices.Concat(copies, s.termRules(termLabels), s.taggedRules()))
		s.setGraph()
		s.rules.Follow(&s.Input.Graph)
	}
	if s.Target != nil {
		s.setTargetParts()
	}
	s.warnOfUnusedTags()
	return nil
}

func (s *State) addMadeRules(made []rules.Extra) {
	s.rules.AddTable(rules.Made, func(add func(*rules.Extra) bool) {
		for i := range made {
			if !add(&made[i]) {
				return
			}
		}
	})
}

// addTemplateFeatures gives a rule the features that the compiler would have given it. label spells its labels.
func (s *State) addTemplateFeatures(rule *grammar.Rule, label func(uint32) string) {
	s.spec.TemplateFeatures(grammar.WrittenRule{Rule: rule, Word: s.inRules, Label: label}, func(name string, value float32) {
		s.addFeature(rule, name, value)
	})
}

// addFeature leaves the rule's old features as they are, since other rules may share them.
func (s *State) addFeature(rule *grammar.Rule, name string, value float32) {
	rule.Sparse = append(slices.Clip(rule.Sparse), grammar.Value{Feature: s.rules.Feature(name), Value: value})
}

// firstFactor returns a word of the sentence without its further factors.
func (s *State) firstFactor(word string) string {
	if s.Signature != nil {
		return word
	}
	return input.KeepFactors(word, s.spec.Input.FactorDelimiter, 1)
}

// Release lets go of what the request brought, which may be large.
func (s *State) Release() { s.Request = Request{} }

func (s *State) loadGraph() (err error) {
	if s.graph, err = s.graphOf(&s.Sentence, s.words); err != nil {
		return err
	}
	if s.graph, err = s.withTerms(s.graph); err != nil {
		return err
	}
	s.extractRemembered()
	s.graph, err = s.withGuesses(s.graph)
	return err
}

// Empty reports whether there is nothing to parse.
func (s *State) Empty() bool {
	return len(s.graph.arcs) == 0 || s.spec.Input.Tree && s.Forest == nil
}

// Length returns the number of words of the sentence, or of a lattice's longest path.
func (s *State) Length() int {
	if s.Arcs == nil || s.Empty() {
		return len(s.Words)
	}
	if s.spec.Input.Markers {
		return s.Input.Graph.Longest() - 2
	}
	return s.Input.Graph.Longest()
}

// Known reports whether the vocabulary has one of the sentence's words.
func (s *State) Known(word int) bool { return s.words[word].ID() < s.rules.Meta.Words }

// Label returns the label of a forest's item, as it was written.
func (s *State) Label(id uint32) string {
	if s.spec.Input.Tree {
		return s.treeNodes[id].Label
	}
	return s.rules.LabelName(id)
}

// IsArc tells an arc from the other parts that follow it on a forest's edge.
func (s *State) IsArc(part lattice.ArcID) bool { return int(part) < len(s.graph.arcs) }

// WordsOf returns the sentence's words that an arc stands for. A marker has none.
func (s *State) WordsOf(arc lattice.ArcID) []int { return s.graph.arcs[arc].words }

// IsLaterPart reports whether an arc stands for the same words as the arc before it on its path.
func (s *State) IsLaterPart(arc lattice.ArcID) bool { return s.graph.arcs[arc].role == laterPart }

// Scores returns the features of an arc or another part.
func (s *State) Scores(part lattice.ArcID) []input.Score { return s.parts[part] }
