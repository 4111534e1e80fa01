package request

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/lattice"
	"cairn/decode/internal/rules"
	"cairn/index"
	"cairn/index/grammar"
)

// Moses' WordTranslationFeature has a feature for each link of a rule. But Moses takes the source word from the
// sentence, and counts from the start of the rule's span as if each gap had one word. Weights are tuned for
// that, so it is done here too. After a gap, the word therefore depends on where the rule is used:
//
//	sentence     der  alte  hund  schläft
//	rule         X schläft / X sleeps, with the link 1-1
//	over "hund schläft"              it has schläft~sleeps
//	over "der alte hund schläft"     it has alte~sleeps
//
// So these features are on no rule. Each edge of a forest gets a copy of its group, with their scores added.

// wordPairs remembers what has been worked out for one request.
type wordPairs struct {
	// placed has the copies, by the group and the vertex at which its first gap starts.
	placed arena.Table
	// linksOf has the links of each rule that has been asked for, as a place in linkLists.
	linksOf   arena.Table
	linkLists []arena.Range
	links     []grammar.Link
	// scoreOf has the score of each two words, as a place in scores.
	scoreOf arena.Table
	scores  []float32

	// Scratch memory:
	sources []grammar.Symbol
	bonuses []float32
}

func (p *wordPairs) reset() {
	if len(p.linkLists) == 0 {
		return
	}
	p.placed.Reset()
	p.linksOf.Reset()
	p.linkLists = p.linkLists[:0]
	p.links = p.links[:0]
	p.scoreOf.Reset()
	p.scores = p.scores[:0]
}

// leadingWords returns the words that an edge has before its first gap, and the vertex after them. They are valid until the next call.
func (s *State) leadingWords(start int16, arcs []lattice.ArcID) (words []grammar.Symbol, end int16) {
	graph := &s.Input.Graph
	words = s.wordPairs.sources[:0]
	end = start
	for _, id := range arcs {
		if !s.IsArc(id) || graph.Arcs[id].From != end {
			break
		}
		words = append(words, graph.Arcs[id].Word)
		end = graph.Arcs[id].To
	}
	s.wordPairs.sources = words
	return words, end
}

// sourceAt returns the word that a link's source stands for. It goes on from an edge's leading words, along the
// first arc of each vertex.
func (s *State) sourceAt(place int, leading []grammar.Symbol, vertex int16) (word grammar.Symbol) {
	if place < len(leading) {
		return leading[place]
	}
	for steps := place - len(leading); steps >= 0 && len(s.Input.Graph.Leaving(int(vertex))) > 0; steps-- {
		arc := s.Input.Graph.Leaving(int(vertex))[0]
		word = arc.Word
		vertex = arc.To
	}
	return word
}

// linksOfWords returns the links that have features. A copy rule links its word to the copy.
func (s *State) linksOfWords(rule rules.RuleID) []grammar.Link {
	p := &s.wordPairs
	place, isNew := p.linksOf.Intern(uint64(rule), int32(len(p.linkLists)))
	if isNew {
		detail, _ := s.rules.Detail(rule) // the worker reports any failure of its reader
		if detail.Table == index.NoTable && detail.Reason == rules.Fallback && len(detail.Target) == 1 {
			detail.Links = []grammar.Link{{}}
		}
		if detail.Reason == rules.Term || detail.Reason == rules.Markup {
			detail.Links = nil
		}
		p.linkLists = append(p.linkLists, arena.Extend(&p.links, detail.Links))
	}
	return arena.Part(p.links, p.linkLists[place])
}

func (s *State) eachWordPair(rule rules.RuleID, leading []grammar.Symbol, vertex int16, visit func(source, target grammar.Symbol)) {
	target := s.rules.Target(rule)
	for _, link := range s.linksOfWords(rule) {
		if int(link.Target) < len(target) && target[link.Target].Kind() == grammar.Word {
			visit(s.sourceAt(int(link.Source), leading, vertex), target[link.Target])
		}
	}
}

func (s *State) eachFeatureOfPair(source, target grammar.Symbol, visit func(name string)) {
	for _, t := range s.rules.Config.WordPairs {
		if name := t.WordPair(s.firstFactor(s.inRules(source.ID())), s.inRules(target.ID())); name != "" {
			visit(name)
		}
	}
}

func (s *State) scoreOfPair(source, target grammar.Symbol) float32 {
	p := &s.wordPairs
	place, isNew := p.scoreOf.Intern(arena.Pair(source.ID(), target.ID()), int32(len(p.scores)))
	if isNew {
		var score float64
		s.eachFeatureOfPair(source, target, func(name string) { score += s.rules.WeightOf(name) })
		p.scores = append(p.scores, float32(score))
	}
	return p.scores[place]
}

// Place implements forest.Builder.Place.
func (s *State) Place(group rules.GroupID, start int16, arcs []lattice.ArcID) rules.GroupID {
	if len(arcs) == 0 {
		return group
	}
	p := &s.wordPairs
	leading, vertex := s.leadingWords(start, arcs)
	key := arena.Pair(int32(group), int32(vertex))
	if len(leading) == len(arcs) { // no word comes after a gap, so every place is alike
		key = arena.Pair(int32(group), int32(-1))
	}
	if placed, ok := p.placed.Get(key); ok {
		return rules.GroupID(placed)
	}
	p.bonuses = p.bonuses[:0]
	members := s.rules.Groups[group].Rules
	for rule := members.From; rule < members.To; rule++ {
		var bonus float32
		s.eachWordPair(rule, leading, vertex, func(source, target grammar.Symbol) { bonus += s.scoreOfPair(source, target) })
		p.bonuses = append(p.bonuses, bonus)
	}
	s.meter.Tick(10 * len(p.bonuses))
	if slices.ContainsFunc(p.bonuses, func(bonus float32) bool { return bonus != 0 }) {
		group = s.rules.WithBonus(group, p.bonuses)
	}
	p.placed.Intern(key, int32(group))
	return group
}

// WordPairFeatures calls add for each such feature that a rule has on an edge.
func (s *State) WordPairFeatures(rule rules.RuleID, start int16, arcs []lattice.ArcID, add func(name string)) {
	if len(s.rules.Config.WordPairs) == 0 {
		return
	}
	leading, vertex := s.leadingWords(start, arcs)
	s.eachWordPair(rule, leading, vertex, func(source, target grammar.Symbol) { s.eachFeatureOfPair(source, target, add) })
}
