package decode_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
)

// tree is a word, a gap of a fragment, or an inner node.
type tree struct {
	label    string
	children []tree
}

func randomTree(r *rand.Rand, depth int) tree {
	t := tree{label: pick(r, []string{"A", "B"})}
	if depth == 0 || r.IntN(4) == 0 {
		t.children = []tree{{label: pick(r, []string{"a", "b"})}}
		return t
	}
	for range 1 + r.IntN(3) {
		t.children = append(t.children, randomTree(r, depth-1))
	}
	return t
}

func (t tree) penn() string {
	if t.children == nil {
		return t.label
	}
	out := "(" + t.label
	for _, child := range t.children {
		out += " " + child.penn()
	}
	return out + ")"
}

// fragment cuts t off at random, and spells the result as Travatar does.
func (t tree) fragment(r *rand.Rand, gaps *int) (tree, string) {
	out, text := tree{label: t.label}, t.label+" ("
	for _, child := range t.children {
		part, spelled := tree{label: child.label}, `"`+child.label+`"`
		if child.children != nil && r.IntN(3) == 0 {
			part, spelled = child.fragment(r, gaps)
		} else if child.children != nil {
			spelled = fmt.Sprintf("x%d:%s", *gaps, child.label)
			*gaps++
		}
		out.children, text = append(out.children, part), text+" "+spelled
	}
	return out, text + " )"
}

// match returns the subtrees of t in the gaps of a fragment.
func (t tree) match(fragment tree) (gaps []tree, ok bool) {
	if fragment.children == nil && isGap(fragment.label) {
		return []tree{t}, t.label == fragment.label
	}
	if t.label != fragment.label || len(t.children) != len(fragment.children) {
		return nil, false
	}
	for i, child := range t.children {
		inner, ok := child.match(fragment.children[i])
		gaps = append(gaps, inner...)
		if !ok {
			return nil, false
		}
	}
	return gaps, true
}

type treeRule struct {
	source tree
	target []string
	score  float64
}

// treeSystem is a tree-to-string system for Travatar.
type treeSystem struct {
	rules []treeRule
	table string
	lm    backoffLM
	// alwaysCopies gives every node a fallback rule, and not only one that no rule matches.
	alwaysCopies bool
}

func (s *treeSystem) derive(t tree) (out []candidate) {
	over := func(target []string, score float64, subtrees []tree) {
		var gaps [][]candidate
		for _, subtree := range subtrees {
			gaps = append(gaps, s.derive(subtree))
		}
		out = append(out, apply(target, score, gaps)...)
	}
	for _, r := range s.rules {
		if subtrees, ok := t.match(r.source); ok && len(out) <= tooMany {
			over(r.target, r.score, subtrees)
		}
	}
	switch {
	case out != nil && !s.alwaysCopies:
	case t.children[0].children == nil:
		over([]string{t.children[0].label}, weightCopy, nil)
	default:
		over([]string{"0", "1", "2"}[:len(t.children)], weightCopy, t.children)
	}
	return out
}

// extract adds random rules for the nodes of a tree.
func (s *treeSystem) extract(r *rand.Rand, node tree) {
	for n := r.IntN(3); n > 0 && node.children != nil; n-- {
		gaps := 0
		source, spelled := node.fragment(r, &gaps)
		if gaps > 9 {
			continue
		}
		rule := treeRule{source, randomTarget(r, gaps), value(r, -2, 0)}
		s.rules = append(s.rules, rule)
		s.table += spelled + " |||"
		for _, symbol := range rule.target {
			s.table += map[bool]string{true: " x" + symbol, false: ` "` + symbol + `"`}[gapNumber(symbol) >= 0]
		}
		s.table += fmt.Sprintf(" ||| f=%g\n", rule.score)
	}
	for _, child := range node.children {
		s.extract(r, child)
	}
}

func (s *treeSystem) compile(t *testing.T) string {
	return compileFiles(t, map[string]string{"rules": "Z ( \"a\" ) ||| \"u\" ||| f=0\n" + s.table, "lm": s.lm.arpa(),
		"config": fmt.Sprintf("[tm_file]\nrules\n\n[lm_file]\nlm\n\n[binarize]\nnone\n\n[all_unk]\n%t\n\n[weight_vals]\nf=1\nlm=%g\nunk=%g\n", s.alwaysCopies, weightLM(0), weightCopy),
	}, compile.Options{})
}

func checkTreeModel(t *testing.T, what, model string, c stringCase, opts decode.Options) {
	checkModel(t, what, model, []stringCase{c}, opts)
	checkSearches(t, what, model, []stringCase{c}, opts, "incremental")
}

func TestTreeSearchesEqualBruteForce(t *testing.T) {
	for seed, tested := 0, 0; tested < seeds(80); seed++ {
		r := rand.New(rand.NewPCG(uint64(seed), 6))
		input := randomTree(r, 3)
		s := treeSystem{lm: randomLM(r, 1+seed%4)}
		s.extract(r, input)
		c := stringCase{input.penn(), rank(s.derive(input), nil, false), rank(s.derive(input), []backoffLM{s.lm}, true)}
		if c.withLM != nil {
			tested++
			checkTreeModel(t, fmt.Sprint("seed ", seed), s.compile(t), c, decode.Options{})
		}
	}
}

func rulesOf(d *decode.Derivation) []string {
	rules := []string{d.Rule}
	for _, piece := range d.Target {
		if piece.Gap != nil {
			rules = append(rules, rulesOf(piece.Gap)...)
		}
	}
	return rules
}

func TestBushSharonGivesTheDerivationOfFigure4(t *testing.T) {
	d := open(t, compileFile(t, examples+"bush-sharon/travatar.ini", compile.Options{}), decode.Options{Search: "incremental"})
	got := best(t, d, lines(t, examples+"bush-sharon/input.txt")[0])
	want := []string{ // in the order in which the figure predicts them
		"[IP] ||| [NP,1] [VP,2] ||| [NP,1] [VP,2]",
		"[NP] ||| Bùshí ||| Bush",
		"[VP] ||| yǔ [NP,1] jǔxíng le [NP,2] ||| held [NP,2] with [NP,1]",
		"[NP] ||| huìtán ||| talks",
		"[NP] ||| Shālóng ||| Sharon",
	}
	if got.Text != "Bush held talks with Sharon" || !slices.Equal(rulesOf(got.Derivation), want) {
		t.Errorf("got %q by %q", got.Text, rulesOf(got.Derivation))
	}
	if want := [][2]int{{0, 0}, {1, 3}, {2, 4}, {3, 1}, {4, 1}, {5, 2}}; !reflect.DeepEqual(got.Alignment, want) {
		t.Errorf("alignment %v, want %v", got.Alignment, want)
	}
}

func TestTreeInput(t *testing.T) {
	table := `ROOT ( x0:S ) ||| x0 "." ||| f=1
S ( x0:A S' ( x1:B x2:C ) ) ||| x2 x1 x0 ||| f=1
S ( S' ( x0:A x1:B ) x2:C ) ||| x1 x0 x2 ||| f=1
`
	decoder := func(binarize string) *decode.Decoder {
		config := "[tm_file]\nrules\n\n[binarize]\n" + binarize + "\n\n[weight_vals]\nf=1\n"
		return open(t, compileFiles(t, map[string]string{"rules": table, "config": config}, compile.Options{}), decode.Options{MaxDepth: 5})
	}
	right := decoder("right")
	for line, want := range map[string]string{
		"(ROOT (S (A a) (B b) (C c)))":  "c b a .",
		"( (S (A a) (B b) (C c)) )":     "c b a .",
		"((S(A a)(B\tb)(-NONE-)(C c)))": "c b a .",
		`<tree label="S"> <tree label="A">a</tree> <tree label="B"> b </tree> <x/> <n label="C"> c </n> </tree>`: "c b a",
		"(())": "", "()": "", "": "",
	} {
		if got := best(t, right, line).Text; got != want {
			t.Errorf("%s gives %q, want %q", line, got, want)
		}
	}
	for binarize, want := range map[string]string{"left": "b a c", "none": "a b c"} {
		if got := best(t, decoder(binarize), "(S (A a) (B b) (C c))").Text; got != want {
			t.Errorf("binarize %s gives %q, want %q", binarize, got, want)
		}
	}
	for line, want := range map[string]string{
		"a b c": "plain text", "(S (A a)": "opens more", "(S (A ()) (B b))": "-LRB-", "(S a))": "closes more", "(A a) (B b)": "2 trees",
		"(S a) b": "outside the tree", "(S ((A a)))": "no label", "<tree> a </tree>": "no label", "(A(A(A(A(A(A a))))))": "deeper than 5",
	} {
		if _, err := right.Translate(t.Context(), line); !errors.Is(err, decode.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want an input error with %q", line, err, want)
		}
	}
}

func TestMosesTreeRules(t *testing.T) {
	d := open(t, compileFiles(t, map[string]string{
		"rules": "[NP [DT] [NN chat]] ||| cat [X][X] [X] ||| 0.5 ||| 0-1 1-0\n[DT le] ||| the [X] ||| 1 ||| 0-0\n",
		"config": "[search-algorithm]\n7\n[inputtype]\n3\n[feature]\nUnknownWordPenalty\nWordPenalty\nPhrasePenalty\n" +
			"RuleTable name=TM num-features=1 path=rules\n[weight]\nWordPenalty0= 0.1\n",
	}, compile.Options{}), decode.Options{})
	// Two rules, and fallbacks for S, V and the root Q; five words with the markers.
	got := best(t, d, "(S (NP (DT le) (NN chat)) (V dort))")
	if want := -0.693147 - 300 + 5 - 0.5; got.Text != "cat the dort" || !near(got.Score, want) {
		t.Errorf("got %q with score %f, want %f", got.Text, got.Score, want)
	}
}
