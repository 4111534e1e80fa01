package request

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
func (s *State) loadTrees() {
	roots := s.overArcs(s.Forest).Binarized(s.spec.Input.Binarize)
	if s.spec.Input.Markers {
		roots = s.betweenMarkers(roots)
	}
	trees := &s.Input.Trees
	trees.Nodes = trees.Nodes[:0]
	trees.Branchings = trees.Branchings[:0]
	trees.Children = trees.Children[:0]
	trees.Roots = trees.Roots[:0]
	ids := map[*input.Node]parse.TreeNodeID{}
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

// betweenMarkers returns a new root, with each of the old roots between the markers.
func (s *State) betweenMarkers(roots input.Forest) input.Forest {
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
func (s *State) addNode(n *input.Node, ids map[*input.Node]parse.TreeNodeID) parse.TreeNodeID {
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
	node := parse.TreeNode{Symbol: s.symbolOf(n), Start: int16(n.Start), End: int16(n.End), Branchings: arena.IDsSince[parse.BranchingID](trees.Branchings, first)}
	ids[n] = parse.TreeNodeID(arena.Push(&trees.Nodes, node))
	s.treeNodes = append(s.treeNodes, n)
	return ids[n]
}

func (s *State) symbolOf(n *input.Node) grammar.Symbol {
	if len(n.Edges) == 0 {
		return s.graph.arcs[n.Start].word
	}
	label, known := s.rules.Label(n.Label)
	if !known {
		label = uint32(s.rules.Labels) // which no rule has
	}
	return grammar.Node.Of(label)
}

func (s *State) branchingOf(edge input.Edge, ids map[*input.Node]parse.TreeNodeID) parse.Branching {
	trees := &s.Input.Trees
	first := len(trees.Children)
	for _, child := range edge.Children {
		trees.Children = append(trees.Children, ids[child])
	}
	b := parse.Branching{Children: arena.Since(trees.Children, first), Part: parse.NoPart}
	if feature := s.spec.Input.ForestFeature; feature != "" && edge.Score != 0 {
		scores := []input.Score{{Feature: feature, Value: edge.Score}}
		b.Score = s.scoreOf(scores)
		b.Part = s.addPart(scores)
	}
	return b
}

// warnOfMarkedLabels points out the suffix that Egret puts on most labels.
func (s *State) warnOfMarkedLabels() {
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
func (s *State) ownRules(node parse.TreeNodeID, branching parse.BranchingID, matched bool) (group rules.GroupID, ok bool) {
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
	rule := s.rules.Config.Fallbacks[0]
	rule.Source = source
	rule.Target = target
	if policy.ByProduction {
		if gaps == len(children) && s.tablesHave(trees.Nodes[node].Symbol, source, target) {
			return 0, false
		}
		s.addProductionFeatures(&rule, node)
	}
	rule.Sparse = s.withTemplatesOfNodes(rule, node, children)
	return s.rules.Group(rules.Extra{Rule: rule, Reason: rules.Fallback}), true
}

func (s *State) termGroup(term *arc) rules.GroupID {
	var terms []rules.Extra
	for _, translation := range term.translations {
		terms = append(terms, term.rule(rules.Term, 0, s.targetOf(translation)))
	}
	return s.rules.Group(terms...)
}

// tablesHave reports whether a table has the rule for a node with the given children.
func (s *State) tablesHave(label grammar.Symbol, children, target []grammar.Symbol) bool {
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

// addProductionFeatures adds the features of grammar.Fallback.ByProduction to a node's fallback rule.
func (s *State) addProductionFeatures(rule *grammar.Rule, node parse.TreeNodeID) {
	kind := "_Mix"
	switch grammar.Gap.Count(rule.Source) {
	case 0:
		kind = "_Lexical"
	case len(rule.Source):
		kind = "_Abstract"
	}
	base := s.spec.Fallback.Rules[0].Feature
	s.addFeature(rule, base+":"+s.treeNodes[node].Label, 1)
	s.addFeature(rule, base+kind, 1)
}

// withTemplatesOfNodes returns the features of a node's fallback rule, with the templates' features added.
// The model may lack the tree's labels, so the templates get the nodes' ids in their place.
func (s *State) withTemplatesOfNodes(rule grammar.Rule, node parse.TreeNodeID, children []parse.TreeNodeID) []grammar.Value {
	rule.LHS = uint32(node)
	rule.Source = slices.Clone(rule.Source)
	for i, child := range children {
		if rule.Source[i].Kind() == grammar.Gap {
			rule.Source[i] = grammar.Gap.Of(uint32(child))
		}
	}
	s.addTemplateFeatures(&rule, s.Label)
	return rule.Sparse
}
