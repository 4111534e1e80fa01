package rules

import (
	"slices"

	"cairn/decode/internal/arena"
	"cairn/index"
	"cairn/index/grammar"
)

// A request may bring a table of its own. It is set up in three steps, before any node is
// loaded: OpenTable, Give for each rule, and CloseTable.

// OpenTable starts the table, whose rules have the given labels.
func (s *Set) OpenTable(labels []string) {
	s.Tables = append(s.Tables, s.Config.Tables[s.Config.Pattern])
	s.addRoot()
	for _, label := range labels {
		s.addLabel(label)
	}
}

// HasTable reports whether the request has a table of its own.
func (s *Set) HasTable() bool { return len(s.Tables) > len(s.Config.Tables)+1 }

// Give adds a rule, whose source is as it was written.
func (s *Set) Give(shape *Shape, source, target []grammar.Symbol) {
	if s.Meta.Form != index.Flat {
		source = s.given.anchored(source)
	}
	s.given.add(shape, source, target)
}

// anchored returns a source side in ALNF, which the parser of LNF reads too. Adjacent
// gaps are joined from the left:
//
//	A B c D E    becomes    c   D+E   lead A+B
//	A B C        becomes    C   lead A+B
func (t *requestTable) anchored(source []grammar.Symbol) (path []grammar.Symbol) {
	isWord := func(s grammar.Symbol) bool { return s.Kind() == grammar.Word }
	first := slices.IndexFunc(source, isWord)
	if first < 0 {
		first = len(source) - 1
	}
	for _, s := range source[first:] {
		last := len(path) - 1
		if last >= 0 && !isWord(s) && !isWord(path[last]) {
			path[last] = t.join(path[last], s)
		} else {
			path = append(path, s)
		}
	}
	if first == 0 {
		return path
	}
	lead := source[0]
	for _, s := range source[1:first] {
		lead = t.join(lead, s)
	}
	return append(path, grammar.Lead.Of(lead.ID()))
}

// join returns the sequence symbol for two gaps.
func (t *requestTable) join(left, right grammar.Symbol) grammar.Symbol {
	id, added := t.byHalves.Intern(arena.Pair(left.ID(), right.ID()), int32(t.set.Labels+len(t.sequences)))
	if added {
		t.sequences = append(t.sequences, index.Sequence{Left: left.ID(), Right: right.ID()})
	}
	return grammar.Gap.Of(uint32(id))
}

// CloseTable puts the unary rules of all the tables in one order.
func (s *Set) CloseTable() {
	if s.Meta.Spec.Input.Tree {
		return
	}
	unary := map[[2]uint32]bool{}
	for table := range s.Tables {
		if s.Tables[table].Unary == grammar.UnaryNever {
			continue
		}
		labels := s.Gaps(int32(table))
		labels.To = s.SequenceGaps(int32(table)).From
		for node := labels.From; node < labels.To; node++ {
			groups := s.GroupsAt(node)
			for _, group := range arena.Part(s.Groups, groups) {
				unary[[2]uint32{group.LHS, s.Nodes[node].Symbol.ID()}] = true
			}
		}
	}
	s.UnaryRank = index.RankUnary(s.Labels, unary)
}
