package index

import (
	"bytes"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/store"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func testMeta() *Meta {
	return &Meta{
		Spec: grammar.Spec{Tables: []grammar.Table{{}}}, Tables: []Table{{Dense: []uint32{0, 1}}},
		Labels: []string{"S", "X"}, Features: []Feature{{Name: "a"}, {Name: "b"}, {Name: "c", Sparse: true}},
	}
}

// build writes whole rules, which must be sorted by source, and opens the result.
func build(t testing.TB, rules []grammar.Rule, words []string) *Model {
	return buildWith(t, words, func(w *Writer, meta *Meta) {
		for _, r := range rules {
			must(t, w.Add(r.Source, meta.AppendRule(nil, 0, &r)))
		}
	})
}

func buildWith(t testing.TB, words []string, addRules func(*Writer, *Meta)) *Model {
	dir, meta := filepath.Join(t.TempDir(), "model"), testMeta()
	out, err := store.Create(dir, store.BuildOptions{})
	must(t, err)
	w := NewWriter(out)
	addRules(w, meta)
	meta.Tables[0].Root, err = w.EndTable()
	must(t, err)
	must(t, w.Finish(meta, words, nil, nil))
	_, err = out.Publish(store.Origin{})
	must(t, err)
	must(t, out.Close())
	m, err := Open(dir, 1<<16)
	must(t, err)
	t.Cleanup(func() { must(t, m.Close()) })
	return m
}

func TestATinyTrieByteByByte(t *testing.T) {
	word, gap := grammar.Word.Of, grammar.Gap.Of
	m := build(t, []grammar.Rule{
		{LHS: 1, Source: []grammar.Symbol{word(3)}, Target: []grammar.Symbol{word(4)}, Dense: []float32{1, 0.564}, Links: []grammar.Link{{}}},
		{LHS: 0, Source: []grammar.Symbol{word(3), gap(1)}, Target: []grammar.Symbol{gap(0), word(300)}, Sparse: []grammar.Value{{Feature: 2, Value: 0.1234}}},
	}, nil)
	want := []byte{
		0,                 // the root has no rules
		3<<2 | 3, 25 << 2, // word 3 leads to the 25 bytes that follow
		8 << 1,     // 8 bytes of rules:
		1 << 1,     //   left-hand side 1, with the table's usual features
		0x11,       //   one target symbol, one link
		4 + 4,      //   word 4
		0b01_00,    //   value shapes: integer, then decimal
		1,          //   1
		0x62, 0x34, //   564 times ten to the power 24 - 27
		0x00,            //   link 0-0
		1 << 2, 14 << 2, // gap 1 leads to the 14 bytes that follow
		13 << 1, // 13 bytes of rules:
		1, 0, 1, //   left-hand side 0, with no dense value and one sparse
		0x20,          //   two target symbols, no link
		0, 0xc0, 0x70, //   gap 0, word 300
		2, 0b10, //   feature 2, as a float
		0x3d, 0xfc, 0xb9, 0x24,
	}
	r := m.NewReader()
	defer r.Close()
	if got := r.record(keyTrie, m.Tables[0].Root); !bytes.Equal(got, want) {
		t.Errorf("got\n% x\nwant\n% x", got, want)
	}
}

func randomRule(r *rand.Rand) grammar.Rule {
	rule := grammar.Rule{LHS: r.Uint32N(2), Target: []grammar.Symbol{grammar.Gap.Of(r.Uint32N(6))}, Links: []grammar.Link{{Source: uint16(r.IntN(20))}}}
	for range 1 + r.IntN(3) {
		kind := []grammar.Kind{grammar.Word, grammar.Word, grammar.Gap, grammar.Node}[r.IntN(4)]
		rule.Source = append(rule.Source, kind.Of(r.Uint32N(map[bool]uint32{true: 1 << r.IntN(22), false: 2}[kind == grammar.Word])))
	}
	for range r.IntN(20) {
		rule.Target = append(rule.Target, grammar.Word.Of(r.Uint32N(1<<r.IntN(29))))
	}
	rule.Dense = []float32{float32(r.IntN(400) - 200), float32(float64(r.IntN(2000)-1000) * math.Pow10(r.IntN(60)-40))}
	rule.Sparse = []grammar.Value{{Feature: 2, Value: r.Float32()}}
	return rule
}

func TestRulesAndWordsSurviveBucketsAndPages(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var rules []grammar.Rule
	var words []string
	for i := range 20_000 {
		rules, words = append(rules, randomRule(random)), append(words, strconv.Itoa(i*7))
	}
	slices.SortStableFunc(rules, func(a, b grammar.Rule) int { return slices.Compare(a.Source, b.Source) })
	r := build(t, rules, words).NewReader()
	defer r.Close()
	n := 0
	for got := range r.Rules(0, nil) {
		if !reflect.DeepEqual(*got, rules[n]) {
			t.Fatalf("rule %d: got %v, want %v", n, *got, rules[n])
		}
		if id, ok := r.WordID(words[n]); !ok || int(id) != n || r.Word(id) != words[n] {
			t.Fatalf("word %d has the id %d", n, id)
		}
		n++
	}
	if _, ok := r.WordID("1"); ok || n != len(rules) || r.Err() != nil {
		t.Errorf("read %d rules, %v; a missing word is found: %v", n, r.Err(), ok)
	}
}

func TestTheCacheKeepsItsBudgetAndItsHotRecords(t *testing.T) {
	const budget = 1 << 20
	c := newCache(budget)
	for key := range uint64(100_000) {
		c.put(key, make([]byte, 100))
		if _, ok := c.get(0); !ok {
			t.Fatalf("the hot record is gone after %d others", key)
		}
	}
	held := 0
	for i := range c {
		held += len(c[i].places) * (100 + entryOverhead)
	}
	if held > budget || held < budget*9/10 {
		t.Errorf("the cache holds %d bytes", held)
	}
}

func FuzzOrdered(f *testing.F) {
	for _, v := range []uint32{twoBytes, threeBytes, fiveBytes, math.MaxUint32} {
		f.Add(v-1, v)
	}
	f.Fuzz(func(t *testing.T, a, b uint32) {
		u := Unpacker{Data: AppendOrdered(nil, a)}
		if u.Ordered() != a || u.More() || (bytes.Compare(u.Data, AppendOrdered(nil, b)) < 0) != (a < b) {
			t.Fatalf("%d and %d: % x", a, b, u.Data)
		}
	})
}

// FuzzRecord reads arbitrary bytes as a trie node with its rules.
func FuzzRecord(f *testing.F) {
	meta, rule := testMeta(), randomRule(rand.New(rand.NewPCG(2, 2)))
	encoded := meta.AppendRule(nil, 0, &rule)
	f.Add(slices.Concat([]byte{byte(len(encoded) << 1)}, encoded, []byte{15, 4, 0, 7, 9}))
	quantized := testMeta()
	quantized.Quantized, quantized.Spec.LMs, quantized.Features[0].Codebook = true, []grammar.LM{{}}, grammar.Codebook{1, 2}
	f.Fuzz(func(t *testing.T, data []byte) {
		var n Node
		var rule, again grammar.Rule
		n.reset(data)
		_, _ = quantized.ReadRule(n.List.rest, 0, &rule)
		if _, err := meta.ReadRule(n.List.rest, 0, &rule); err == nil {
			if _, err := meta.ReadRule(meta.AppendRule(nil, 0, &rule), 0, &again); err != nil || !slices.Equal(rule.Target, again.Target) {
				t.Fatalf("%v comes back as %v, %v", rule, again, err)
			}
		}
		for edges, e := 0, (Edge{}); n.Next(&e); edges++ {
			if edges > len(data) {
				t.Fatal("the edges do not end")
			}
		}
	})
}

// FuzzPages reads arbitrary bytes as a page of words, of sequences and of features.
func FuzzPages(f *testing.F) {
	m := build(f, nil, nil)
	f.Add(featurePage([]Feature{{Name: "a", Codebook: grammar.Codebook{1}}}), uint8(0))
	f.Add([]byte("\x01a\x02bc"), uint8(1))
	f.Add([]byte{0, 0, 0, 0, 0, 0, 0, 3}, uint8(0))
	f.Fuzz(func(t *testing.T, page []byte, n uint8) {
		m.cache.clear() // which would keep the last input's pages
		m.cache.put(keyWords<<32, page)
		m.cache.put(keySequences<<32, page)
		if e, ok := readFeatureEntry(page, int(n)); ok && len(e.name)+len(e.codebook) >= len(page) {
			t.Fatalf("the feature %+v is larger than its page", e)
		}
		r, symbol := m.NewReader(), uint32(len(m.Labels))+uint32(n%pageLength)
		defer r.Close()
		if word, s := r.Word(uint32(n%pageLength)), r.Sequence(symbol); max(s.Left, s.Right) >= symbol || r.Err() == nil && len(page) == 0 {
			t.Fatalf("got %q and %+v, which would recurse without end or is made of nothing", word, s)
		}
	})
}

// FuzzMeta checks that a description which passes its check is safe to score with.
func FuzzMeta(f *testing.F) {
	meta := testMeta()
	meta.Spec.Counters = []grammar.Counter{{Feature: "c", Of: grammar.Rules, Value: 1}}
	seed, err := msgpack.Marshal(meta)
	must(f, err)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		var m Meta
		if msgpack.Unmarshal(data, &m) != nil || m.check() != nil {
			return
		}
		weights, _, _ := m.Weights(nil)
		s, err := NewScorer(&m, make([]*ngram.Model, len(m.Spec.LMs)), weights)
		for table := 0; err == nil && table < len(m.Tables); table++ {
			s.Features(table, 1, &grammar.Rule{Dense: make([]float32, len(m.Tables[table].Dense))}, false, func(feature int, _ float64) {
				if feature < 0 || feature >= len(weights) {
					t.Fatalf("feature %d has no weight", feature)
				}
			})
		}
	})
}
