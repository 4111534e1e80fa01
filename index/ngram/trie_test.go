package ngram

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"cairn/index/grammar"
	"cairn/store"
)

func writeRows(t testing.TB, layout Layout, orders ...[]Row) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := NewWriter(&file, layout)
	for _, rows := range orders {
		for _, row := range rows {
			if err == nil {
				err = w.Add(row)
			}
		}
		if err == nil {
			err = w.EndOrder()
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// tinyTrie has the words <unk>, <s>, </s> and a, and the trigram "<s> a </s>",
// whose context and suffix are fillers.
func tinyTrie(t testing.TB) []byte {
	word := Entry{Prob: -1, Backoff: -0.5}
	return writeRows(t, Layout{Order: 3, BlockRows: 2},
		[]Row{{Key: 1, Entry: Entry{Prob: -0.25}}},
		[]Row{{Key: 3, Filler: true, Children: 1}, {Key: 1, Filler: true, Entry: Entry{ExtendsRight: true}}},
		[]Row{{Entry: word}, {Entry: word}, {Entry: word, Children: 1}, {Entry: word, Children: 1, Hints: 1 << 1}})
}

func wordsOf(ids ...uint32) (symbols []grammar.Symbol) {
	for _, id := range ids {
		symbols = append(symbols, grammar.Word.Of(id))
	}
	return symbols
}

func TestATinyTrieScoresAndIsWrittenBack(t *testing.T) {
	m, err := Open(store.InMemory(tinyTrie(t)))
	if err != nil {
		t.Fatal(err)
	}
	// a after <s> backs off to -1.5, </s> is the trigram, and <unk> backs off from </s>.
	if got := m.Score(wordsOf(1, 3, 2, 9)); got != -1.5-0.25-1.5 {
		t.Errorf("got %g", got)
	}
	var arpa strings.Builder
	err = m.WriteARPA(&arpa, func(id uint32) string { return []string{"<unk>", "<s>", "</s>", "a"}[id] })
	want := "\\data\\\nngram 1=4\nngram 2=0\nngram 3=1\n\n\\1-grams:\n-1\t<unk>\t-0.5\n-1\t<s>\t-0.5\n-1\t</s>\t-0.5\n-1\ta\t-0.5\n" +
		"\n\\2-grams:\n\n\\3-grams:\n-0.25\t<s> a </s>\n\n\\end\\\n"
	if err != nil || arpa.String() != want {
		t.Errorf("got %q, %v", arpa.String(), err)
	}
}

func TestHashesThatShareTheirHighHalfAreToldApart(t *testing.T) {
	hash := Extend(7, 8)
	var bigrams []Row
	for i := range uint64(6) {
		bigrams = append(bigrams, Row{Key: hash - 1 + i, Entry: Entry{Prob: -float32(i)}})
	}
	unigram := Entry{Prob: -9, ExtendsLeft: true}
	file := writeRows(t, Layout{Order: 2, Hashed: true, BlockRows: 2}, bigrams, []Row{{Entry: unigram}, {Key: 7, Entry: unigram}, {Key: 8, Entry: unigram}})
	m, err := Open(store.InMemory(file))
	if err != nil {
		t.Fatal(err)
	}
	var backoffs [MaxOrder]float32
	if found, missing := m.Lookup([]uint32{2}, 1, &backoffs), m.Lookup([]uint32{1}, 2, &backoffs); found.Prob != -1 || missing.Prob != -9 {
		t.Errorf("got %+v and %+v", found, missing)
	}
	if m.WriteARPA(io.Discard, nil) == nil {
		t.Error("a hashed model was written as ARPA")
	}
}

// FuzzFooter gives arbitrary footers the right checksum, and uses what opens.
func FuzzFooter(f *testing.F) {
	file := tinyTrie(f)
	trailer := numbers(file[len(file)-trailerSize:])
	footerAt := len(file) - trailerSize - int(trailer.take())
	seed := file[footerAt : len(file)-trailerSize]
	f.Add(seed)
	f.Fuzz(func(t *testing.T, footer []byte) {
		changed := numbers(append(bytes.Clone(file[:footerAt]), footer...))
		changed.put(uint32(len(footer)), crc(footer))
		isSeed := bytes.Equal(footer, seed)
		m, err := Open(store.InMemory(changed))
		if err != nil && isSeed {
			t.Fatalf("the valid file is refused: %v", err)
		}
		if err != nil {
			return
		}
		_ = m.WriteARPA(io.Discard, func(uint32) string { return "a" })
		if got := m.Score(wordsOf(1, 3, 2, 9)); isSeed && got != -3.25 {
			t.Fatalf("got %g", got)
		}
	})
}
