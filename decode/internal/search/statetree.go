package search

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
	"cairn/decode/internal/lm"
)

// stateTree is a group of a node's hypotheses that share some boundary words. Its
// children share one word more:
//
//	... ------+-- the ... ----+-- the ... dog
//	          |               +-- the ... cat
//	          +-- a ... dog
//
// A tree is split the first time that the search gets to it.
type stateTree struct {
	members  arena.Range // best first
	known    lm.Partial
	revealed int32                  // the number of words in known
	bound    float32                // the best member's score
	children arena.IDs[stateTreeID] // best first; empty until split
}

// stateTreeID is an index into stateTrees.trees.
type stateTreeID int32

func (t *stateTree) single() bool { return t.members.Len() == 1 }

// stateTrees holds the trees of all the nodes.
type stateTrees struct {
	graph   *Graph
	trees   []stateTree
	roots   []stateTreeID // by forest node, or none
	members []hypothesisID

	// Scratch memory for splitting a tree:
	keys   arena.Table
	parts  []int32 // by member
	starts []int32 // by part
	spare  []hypothesisID
}

func (s *stateTrees) reset(g *Graph) {
	s.graph = g
	s.trees = s.trees[:0]
	s.members = s.members[:0]
	s.roots = arena.Fill(s.roots, len(g.forest.Nodes), none)
}

// root returns the tree of all the hypotheses of a finished node.
func (s *stateTrees) root(node forest.NodeID, list arena.IDs[hypothesisID]) stateTreeID {
	if s.roots[node] == none {
		first := len(s.members)
		for id := list.From; id < list.To; id++ {
			s.members = append(s.members, id)
		}
		s.roots[node] = s.add(arena.Since(s.members, first))
	}
	return s.roots[node]
}

// bestOf returns a tree's best hypothesis.
func (s *stateTrees) bestOf(t *stateTree) hypothesisID { return s.members[t.members.From] }

func (s *stateTrees) add(members arena.Range) stateTreeID {
	g := s.graph
	best := &g.hypotheses[s.members[members.From]]
	t := stateTree{members: members, known: best.state.Partial(), bound: best.score}
	for _, id := range arena.Part(s.members, members)[1:] {
		if t.known == (lm.Partial{}) {
			break
		}
		t.known = g.lm.Common(t.known, g.hypotheses[id].state.Partial())
	}
	first, last := g.lm.Revealed(t.known)
	t.revealed = first + last
	return stateTreeID(arena.Push(&s.trees, t))
}

// children returns the children of a tree with several members. It is divided by the next
// word on its less known side, or failing that on the other, or failing that into
// its members.
func (s *stateTrees) children(id stateTreeID) arena.IDs[stateTreeID] {
	t := s.trees[id]
	if !t.children.Empty() {
		return t.children
	}
	g := s.graph
	first, last := g.lm.Revealed(t.known)
	byFirst := func(h hypothesisID) int32 { return int32(g.lm.FirstWords(g.hypotheses[h].state, first+1)) }
	byLast := func(h hypothesisID) int32 { return int32(g.lm.LastWords(g.hypotheses[h].state, last+1)) }
	byItself := func(h hypothesisID) int32 { return int32(h) }
	ways := [...]func(hypothesisID) int32{byFirst, byLast, byItself}
	if last < first {
		ways[0], ways[1] = byLast, byFirst
	}
	members := arena.Part(s.members, t.members)
	var count int32
	for _, key := range ways {
		count = s.assignParts(members, key)
		if count > 1 {
			break
		}
	}
	s.sortByPart(members, count)

	firstChild := len(s.trees)
	from := t.members.From
	for _, end := range s.starts[:count] {
		s.add(arena.Range{From: from, To: t.members.From + end})
		from = t.members.From + end
	}
	s.trees[id].children = arena.IDsSince[stateTreeID](s.trees, firstChild)
	return s.trees[id].children
}

// assignParts numbers the members' keys as they are met, and returns how many there are.
func (s *stateTrees) assignParts(members []hypothesisID, key func(hypothesisID) int32) (count int32) {
	s.keys.Reset()
	s.parts = s.parts[:0]
	for _, h := range members {
		part, added := s.keys.Intern(uint64(key(h)), count)
		s.parts = append(s.parts, part)
		if added {
			count++
		}
	}
	return count
}

// sortByPart is a counting sort, which keeps the members of each part best first.
// Afterwards starts holds the end of each part.
func (s *stateTrees) sortByPart(members []hypothesisID, count int32) {
	s.starts = arena.Fill(s.starts, int(count)+1, 0)
	for _, part := range s.parts {
		s.starts[part+1]++
	}
	for part := range count {
		s.starts[part+1] += s.starts[part]
	}
	s.spare = append(s.spare[:0], members...)
	for i, part := range s.parts {
		members[s.starts[part]] = s.spare[i]
		s.starts[part]++
	}
}
