package input

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cairn/index/grammar"
)

// trees lists the trees of a node, each with its score.
func trees(n *Node) (all map[string]float64) {
	if len(n.Edges) == 0 {
		return map[string]float64{n.Label: 0}
	}
	all = map[string]float64{}
	for _, edge := range n.Edges {
		partial := map[string]float64{"(" + n.Label: edge.Score}
		for _, child := range edge.Children {
			longer := map[string]float64{}
			for before, score := range partial {
				for tree, more := range trees(child) {
					longer[before+" "+tree] = score + more
				}
			}
			partial = longer
		}
		for tree, score := range partial {
			all[tree+")"] = score
		}
	}
	return all
}

func listTrees(f Forest) string {
	var lines []string
	for _, root := range f {
		for tree, score := range trees(root) {
			lines = append(lines, fmt.Sprintf("%s %.2f", tree, score))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "; ")
}

func TestBinarizing(t *testing.T) {
	for _, c := range []struct {
		how        grammar.Branching
		tree, want string
	}{
		{grammar.RightBranching, "(A b c d (. e))", "(A b (A' c (A' d (. e)))) 0.00"},
		{grammar.LeftBranching, "(A (, b) c d e)", "(A (A' (A' (, b) c) d) e) 0.00"},
		{grammar.RightRaisingPunctuation, "(A b c d (, e) ($. f))", "(A (A' (A' b (A' c d)) (, e)) ($. f)) 0.00"},
		{grammar.LeftRaisingPunctuation, "(A (, b) c d (. e))", "(A (, b) (A' (A' c d) (. e))) 0.00"},
		{grammar.BothBranchings, "(A b c d e)", "(A (A' (A' b c) d) e) 0.00; (A (A' b (A' c d)) e) 0.00; (A b (A' (A' c d) e)) 0.00; (A b (A' c (A' d e))) 0.00"},
		{grammar.BothBranchings, "(A b c d e f g h i)", "(A b c d e f g h i) 0.00"},
	} {
		s, err := Read(c.tree, &grammar.Input{Tree: true}, Limits{})
		if got := listTrees(s.Forest.Binarized(c.how)); err != nil || got != c.want {
			t.Errorf("%d, %s: got %s, %v", c.how, c.tree, got, err)
		}
	}
}

const twoWords = "sentence 1 :\na b\nA[0,0] => a ||| -1\nB[1,1] => b ||| 0\n"

func forestSpec(name string) *grammar.Input {
	return &grammar.Input{Tree: true, Format: grammar.Forests, NormalizeForests: name == "travatar", Markers: name == "moses"}
}

func forestCases() []markupCase {
	const twoRoots = twoWords + "T[0,1] => A[0,0] b ||| -2\nS[0,1] => A[0,0] B[1,1] ||| -3\nS[0,1] => a b ||| -3\n"
	return []markupCase{
		{"travatar", twoRoots, "(S (A a) (B b)) -0.69; (S a b) -0.69"},
		{"moses", twoRoots, "(S (A a) (B b)) -4.00; (S a b) -3.00; (T (A a) b) -3.00"},
		{"moses", "sentence 1 :\n( x[0,0]\nS[0,1] => -LRB- x[0,0] ||| 0", "(S -LRB- x[0,0]) 0.00"},
		{"travatar", "sentence 1 :\na b\n", ""},
		{"travatar", "(S a)", "!a forest is expected"},
		{"travatar", twoWords, "!line 4 of the forest: the root B[1,1] does not cover"},
		{"travatar", twoWords + "S[0,1] => A[0,0] C[1,1] ||| 0", "!line 5 of the forest: no edge builds C[1,1]"},
		{"travatar", twoWords + "A[0,0] => C[0,0] ||| 0\nC[0,0] => A[0,0] ||| 0", "!no cycle"},
		{"travatar", twoWords + "S[0,1] => B[1,1] A[0,0] ||| 0", "!one after another"},
		{"travatar", twoWords + "S[0,1] => A[0,0] ||| 0", "!one after another"},
		{"travatar", twoWords + "S[0,2] => A[0,0] B[1,2] ||| 0", "!not a span of the sentence"},
		{"travatar", twoWords + "S[0,1] => c b ||| 0", "!word 0 is"},
		{"travatar", twoWords + "S[0,1] => a b ||| low", "!not a number"},
		{"travatar", twoWords + "S[0,1] -> a b ||| 0", "!expected an edge"},
		{"travatar", twoWords + "S[0,1] => A[0,0] b ||| 0\nT[0,1] => S[0,1] ||| 0\nU[0,1] => T[0,1] ||| 0", "!deeper than 3"},
		{"travatar", twoWords + strings.Repeat("S[0,1] => a b ||| 0\n", 5), "!the limit is 6"},
	}
}

func TestForests(t *testing.T) {
	for _, c := range forestCases() {
		s, err := Read(c.line, forestSpec(c.spec), Limits{Depth: 3, Edges: 6})
		if part, refused := strings.CutPrefix(c.want, "!"); refused && !strings.Contains(fmt.Sprint(err), part) || !refused && (err != nil || listTrees(s.Forest) != c.want) {
			t.Errorf("%s: got %s, %v", c.line, listTrees(s.Forest), err)
		}
	}
}

func TestAForestEndsAtABlankLineOrTheNextHeading(t *testing.T) {
	const file = "sentence 1 :\na\nA => a\n\nsentence 2 :\nsentence b\n\n\nsentence 3 :\n\n\n\nsentence 4 :\nc\nC => c\nsentence 5 :\nd"
	const want = "1:sentence 1 : a A => a | 5:sentence 2 : sentence b | 9:sentence 3 : | 13:sentence 4 : c C => c | 16:sentence 5 : d"
	for _, spec := range []*grammar.Input{forestSpec(""), {Tree: true}} {
		if got := strings.Join(records(file, spec), " | "); got != want {
			t.Errorf("got %s", got)
		}
	}
}

// FuzzForest checks that every edge's children lie side by side under their node.
func FuzzForest(f *testing.F) {
	for _, c := range forestCases() {
		f.Add(c.line, c.spec, uint8(grammar.BothBranchings))
	}
	f.Fuzz(func(t *testing.T, record, spec string, how uint8) {
		records(record, forestSpec(spec))
		s, err := Read(record, forestSpec(spec), Limits{Words: 20, Depth: 20, Edges: 50})
		if err != nil {
			return
		}
		seen := map[*Node]bool{}
		var check func(n *Node)
		check = func(n *Node) {
			for i := 0; i < len(n.Edges) && !seen[n]; i++ {
				at := n.Start
				for _, child := range n.Edges[i].Children {
					check(child)
					if child.Start != at {
						t.Fatalf("%v has the child %v", n, child)
					}
					at = child.End
				}
				if at != n.End || n.End > len(s.Words) {
					t.Fatalf("%v is not covered", n)
				}
			}
			seen[n] = true
		}
		for _, root := range s.Forest.Binarized(grammar.Branching(how % 6)) {
			check(root)
		}
	})
}
