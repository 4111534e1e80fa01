package ngram

import (
	"bytes"
	"testing"

	"cairn/index/grammar"
	"cairn/store"
)

func TestKeysAreKenLMs(t *testing.T) {
	if got := keyOf([]uint32{1, 2}); got != 0x0999d8c234017904 {
		t.Errorf("got %#x", got)
	}
}

func FuzzOpen(f *testing.F) {
	b := Builder{Order: 3}
	for _, word := range []string{"<unk>", "<s>", "</s>", "a"} {
		b.AddWord(word, Entry{Prob: -1, Backoff: -0.5})
	}
	b.Add([]uint32{1, 3, 2}, -0.25, 0)
	file := b.Bytes([]uint32{0, 1, 2, 3}, nil)
	if bytes.ContainsFunc(file[codebooksAt:headerSize], func(r rune) bool { return r != 0 }) {
		f.Fatal("the seed's header is cut short, so no input would be the valid file")
	}
	f.Add(file[:codebooksAt], file[headerSize:])
	sentence := []grammar.Symbol{grammar.Word.Of(1), grammar.Word.Of(3), grammar.Word.Of(2), grammar.Word.Of(9)}
	f.Fuzz(func(t *testing.T, header, body []byte) {
		data := make([]byte, headerSize)
		copy(data, header)
		data = append(data, body...)
		isSeed := bytes.Equal(data, file)
		m, err := Open(store.InMemory(data))
		if err != nil && isSeed {
			t.Fatalf("the valid file is refused: %v", err)
		}
		if err != nil {
			return
		}
		// a after <s> backs off to -1.5, </s> is the trigram, and <unk> backs off from </s>.
		if got := m.Score(sentence); isSeed && got != -1.5-0.25-1.5 {
			t.Fatalf("got %g", got)
		}
	})
}
