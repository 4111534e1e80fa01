package source

import (
	"slices"
	"strings"

	"cairn/decode/internal/arena"
	"cairn/decode/internal/parse"
	"cairn/decode/internal/rules"
	"cairn/index/grammar"
	"cairn/index/input"
)

// loadTrees numbers the nodes of the forest, once the graph has its words.
func (s *Source) loadTrees() {
	roots := s.overArcs(s.Forest).Binarized(s.spec.Input.Binarize)
	if s.spec.Input.Markers {
		roots = s.betweenMarkers(roots)
	}
	trees := &s.Input.Trees
	trees.Nodes = trees.Nodes[:0]
	trees.Branchings = trees.Branchings[:0]
	trees.Children = trees.Children[:0]
	trees.Roots = trees.Roots[:0]
	ids := map[*input.Node]int32{}
	for _, root := range roots {
		trees.Roots = append(trees.Roots, s.addNode(root, ids))
	}
	var symbols []grammar.Symbol
	for _, node := range trees.Nodes {
		symbols = append(symbols, node.Symbol)
	}
	s.rules.Want(append(symbols, grammar.Close))
	s.warnOfMarkedLabels()
}

// betweenMarkers returns a new root, with each of the old ones between the markers.
func (s *Source) betweenMarkers(roots input.Forest) input.Forest {
	last := len(s.graph.arcs) - 1
	first := &input.Node{Start: 0, End: 1}
	final := &input.Node{Start: last, End: last + 1}
	top := &input.Node{Label: s.spec.Input.Root, End: last + 1}
	for _, root := range roots {
		top.Edges = append(top.Edges, input.Edge{Children: []*input.Node{first, root, final}})
	}
	return input.Forest{top}
}

// addNode adds a node after its children, unless it has been added, and returns its id.
func (s *Source) addNode(n *input.Node, ids map[*input.Node]int32) int32 {
	if id, done := ids[n]; done {
		return id
	}
	for _, edge := range n.Edges {
		s.meter.Tick(20)
		for _, child := range edge.Children {
			s.addNode(child, ids)
		}
	}
	trees := &s.Input.Trees
	first := len(trees.Branchings)
	for _, edge := range n.Edges {
		trees.Branchings = append(trees.Branchings, s.branchingOf(edge, ids))
	}
	node := parse.TreeNode{Symbol: s.symbolOf(n), Start: int16(n.Start), End: int16(n.End), Branchings: arena.Since(trees.Branchings, first)}
	ids[n] = arena.Push(&trees.Nodes, node)
	s.treeNodes = append(s.treeNodes, n)
	return ids[n]
}

func (s *Source) symbolOf(n *input.Node) grammar.Symbol {
	if len(n.Edges) == 0 {
		return s.graph.arcs[n.Start].word
	}
	label, known := s.rules.Label(n.Label)
	if !known {
		label = uint32(s.rules.Labels) // which no rule has
	}
	return grammar.Node.Of(label)
}

func (s *Source) branchingOf(edge input.Edge, ids map[*input.Node]int32) parse.Branching {
	trees := &s.Input.Trees
	first := len(trees.Children)
	for _, child := range edge.Children {
		trees.Children = append(trees.Children, ids[child])
	}
	b := parse.Branching{Children: arena.Since(trees.Children, first), Part: parse.NoPart}
	if feature := s.spec.Input.ForestFeature; feature != "" && edge.Score != 0 {
		scores := []input.Score{{Feature: feature, Value: edge.Score}}
		b.Score = s.weigh(scores)
		b.Part = s.addPart(scores)
	}
	return b
}

// warnOfMarkedLabels points out the suffix that Egret puts on most labels.
func (s *Source) warnOfMarkedLabels() {
	for _, n := range s.treeNodes {
		plain, marked := strings.CutSuffix(n.Label, "^g")
		if !marked {
			continue
		}
		_, knownAsItIs := s.rules.Label(n.Label)
		if _, known := s.rules.Label(plain); known && !knownAsItIs {
			s.warn("labels such as NP^g match no rule, since the rules have them without ^g; remove it from the input")
			return
		}
	}
}

// ownRules implements parse.Trees.OwnRules: it gives a term its rules, and any other
// branching the fallback rule that keeps its children in order.
func (s *Source) ownRules(node, branching int32, matched bool) (group int32, ok bool) {
	trees := &s.Input.Trees
	children := arena.Part(trees.Children, trees.Branchings[branching].Children)
	if first := &trees.Nodes[children[0]]; first.IsWord() && s.graph.arcs[first.Start].translations != nil {
		return s.termGroup(&s.graph.arcs[first.Start]), true
	}
	policy := &s.spec.Fallback
	if policy.When == grammar.Never || matched && policy.When != grammar.Always {
		return 0, false
	}
	var source, target []grammar.Symbol
	gaps := 0
	for _, id := range children {
		child := &trees.Nodes[id]
		if child.IsWord() {
			source = append(source, child.Symbol)
			target = append(target, s.copyOf(&s.graph.arcs[child.Start])...)
			continue
		}
		source = append(source, grammar.Gap.Of(child.Symbol.ID()))
		target = append(target, grammar.Gap.Of(uint32(gaps)))
		gaps++
	}
	shape := &s.rules.Config.Fallbacks[0]
	if policy.ByProduction {
		if gaps == len(children) && s.tablesHave(trees.Nodes[node].Symbol, source, target) {
			return 0, false
		}
		shape = s.withFeatures(shape, s.featuresOfProduction(node, children, gaps, target)...)
	}
	return s.rules.AddGroup(shape, len(children)-gaps, target), true
}

func (s *Source) termGroup(term *arc) int32 {
	var targets [][]grammar.Symbol
	for _, translation := range term.translations {
		targets = append(targets, s.targetOf(translation))
	}
	return s.rules.AddGroup(&rules.Shape{Reason: rules.Term, MoreWords: term.moreWords()}, 1, targets...)
}

// tablesHave reports whether a table has the rule for a node with the given children.
func (s *Source) tablesHave(label grammar.Symbol, children, target []grammar.Symbol) bool {
	path := slices.Concat([]grammar.Symbol{label}, children, []grammar.Symbol{grammar.Close})
	for _, group := range s.groupsOf(path) {
		for rule := group.Rules.From; rule < group.Rules.To; rule++ {
			if slices.Equal(s.rules.Target(rule), target) {
				return true
			}
		}
	}
	return false
}

// featuresOfProduction names those that grammar.Fallback.ByProduction adds.
func (s *Source) featuresOfProduction(node int32, children []int32, gaps int, target []grammar.Symbol) []string {
	kind := "_Mix"
	switch gaps {
	case 0:
		kind = "_Lexical"
	case len(children):
		kind = "_Abstract"
	}
	base := s.spec.Fallback.Rules[0].Feature
	names := []string{base + ":" + s.treeNodes[node].Label, base + kind}
	if !s.spec.RuleIdentity {
		return names
	}
	rule := grammar.Rule{LHS: uint32(node), Target: target} // with nodes for labels, as the model may lack those
	for _, id := range children {
		if child := &s.Input.Trees.Nodes[id]; child.IsWord() {
			rule.Source = append(rule.Source, child.Symbol)
		} else {
			rule.Source = append(rule.Source, grammar.Gap.Of(uint32(id)))
		}
	}
	return append(names, rule.Identity(s.inRules, s.Label))
}
