package index

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"cairn/index/grammar"
)

// buildHot is build for hot and cold parts. Each rule's score is its number.
func buildHot(t testing.TB, rules []grammar.Rule) *Model {
	return buildWith(t, nil, func(w *Writer, meta *Meta) {
		for n, r := range rules {
			must(t, w.AddScored(r.Source, meta.AppendScoredRule(nil, 0, &r, float32(n))))
		}
	})
}

func TestHotAndColdPartsByteByByte(t *testing.T) {
	word := grammar.Word.Of
	m := buildHot(t, []grammar.Rule{
		{LHS: 1, Source: []grammar.Symbol{word(3)}, Target: []grammar.Symbol{word(4)}, Dense: []float32{1, 2}, Links: []grammar.Link{{}}},
		{LHS: 1, Source: []grammar.Symbol{word(5)}, Target: []grammar.Symbol{word(6)}, Dense: []float32{3, 4}},
	})
	hot := []byte{
		0,                // the root has no rules
		3<<2 | 3, 9 << 2, // word 3 leads to the 9 bytes that follow
		8 << 1,     // 8 bytes of rules:
		0,          //   their cold parts start record 0
		1 << 1,     //   left-hand side 1
		0x11,       //   one target symbol, one link
		4 + 4,      //   word 4
		0, 0, 0, 0, //   the score 0
		2<<2 | 3, 9 << 2, // the word that is 2 further leads to the 9 bytes that follow
		8 << 1, // 8 bytes of rules:
		4,      //   their cold parts are 4 bytes into record 0
		1 << 1, 0x10, 4 + 6,
		0x3f, 0x80, 0, 0, // the score 1
	}
	cold := []byte{
		0, 1, 2, 0x00, // the shapes of two integers, those integers, and the link 0-0
		0, 3, 4,
	}
	r := m.NewReader()
	defer r.Close()
	if got := r.record(keyTrie, m.Tables[0].Root); !bytes.Equal(got, hot) {
		t.Errorf("got\n% x\nwant\n% x", got, hot)
	}
	if got := r.record(keyCold, 0); !bytes.Equal(got, cold) {
		t.Errorf("got\n% x\nwant\n% x", got, cold)
	}
}

func TestHotAndColdPartsJoinIntoTheRulesThatWereWritten(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var rules []grammar.Rule
	for range 20_000 {
		rules = append(rules, randomRule(random))
	}
	slices.SortStableFunc(rules, func(a, b grammar.Rule) int { return slices.Compare(a.Source, b.Source) })
	r := buildHot(t, rules).NewReader()
	defer r.Close()
	n := 0
	for got := range r.Rules(0, nil) {
		if !reflect.DeepEqual(*got, rules[n]) {
			t.Fatalf("rule %d: got %v, want %v", n, *got, rules[n])
		}
		n++
	}
	if n != len(rules) || r.Err() != nil {
		t.Errorf("read %d rules, %v", n, r.Err())
	}
}

func TestEachHotPartOfALongListLeadsToItsRule(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	rules := make([]grammar.Rule, 3000)
	for n := range rules {
		rules[n] = randomRule(random)
		rules[n].Source = nil // so that the list is the root's
	}
	m := buildHot(t, rules)
	r := m.NewReader()
	defer r.Close()
	var root Node
	r.Node(new(m.Root(0)), &root)
	for n, want := range rules {
		var hot, whole grammar.Rule
		score, place := r.NextHot(&root.List, 0, &hot)
		r.RuleAt(place, 0, &whole)
		if score != float32(n) || !slices.Equal(hot.Target, want.Target) || !reflect.DeepEqual(whole, want) {
			t.Fatalf("rule %d: got the score %g, %v and %v, want %v", n, score, hot, whole, want)
		}
	}
	if _, place := r.NextHot(&root.List, 0, &grammar.Rule{}); !place.IsZero() || r.Err() != nil {
		t.Errorf("the list goes on, or %v", r.Err())
	}
}

// FuzzHot reads arbitrary bytes as a page of hot parts, in a model that has cold records.
func TestAScoredRuleThatIsCutShortIsRefused(t *testing.T) {
	meta := &Meta{Tables: []Table{{}}}
	scored := meta.AppendScoredRule(nil, 0, &grammar.Rule{Target: []grammar.Symbol{grammar.Word.Of(4)}, Links: []grammar.Link{{}}}, -2)
	if parts, score, ok := cutScored(scored); !ok || score != -2 || !bytes.Equal(parts.target, []byte{0, 0x11, 4 + 4}) || len(parts.links) != 1 {
		t.Errorf("got %v, %v, %v", parts, score, ok)
	}
	for _, bad := range [][]byte{nil, {0}, {9}, scored[2:], scored[len(scored)-3:]} {
		if _, _, ok := cutScored(bad); ok {
			t.Errorf("% x is taken for a rule", bad)
		}
	}
}

func FuzzHot(f *testing.F) {
	m := buildHot(f, []grammar.Rule{randomRule(rand.New(rand.NewPCG(2, 2)))})
	f.Add([]byte{0, 2, 0x11, 8, 0, 0, 0, 0})
	f.Add([]byte{0xff, 0x07, 2, 0x11, 8, 0, 0, 0, 0})
	f.Fuzz(func(t *testing.T, page []byte) {
		r := m.NewReader()
		defer r.Close()
		list := List{rest: page, isHot: true}
		var rule grammar.Rule
		for rules := 0; ; rules++ {
			_, place := r.NextHot(&list, 0, &rule)
			if place.IsZero() {
				return
			}
			r.RuleAt(place, 0, &rule)
			if rules > len(page) {
				t.Fatal("the rules do not end")
			}
		}
	})
}
