package kneserney

import (
	"cmp"
	"context"
	"encoding/binary"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/vocab"
	"cairn/index/grammar"
	"cairn/index/text"
)

// Text is a training text as word ids in a temporary file. It is kept because
// the width of a key is known only when every word has been seen.
type Text struct {
	Words             *vocab.Table
	Sentences, Tokens int64

	file extsort.File
	out  *extsort.Writer
}

// NewText returns an empty text that is kept in file.
func NewText(file extsort.File) *Text {
	return &Text{Words: vocab.Reserved(), file: file, out: extsort.NewWriter(file)}
}

// Bytes returns the memory that an estimate needs for the text's vocabulary: the
// words themselves, and the followers of a context, which may be all of them.
func (t *Text) Bytes() int64 { return t.Words.Bytes() + followerSize*int64(t.Words.Len()) }

// Read adds each line of in as a sentence.
func (t *Text) Read(in *text.Reader) error {
	var tokens [][]byte
	var record []byte
	for in.ScanValid() {
		tokens = text.AppendWords(tokens[:0], in.Text)
		record = record[:0]
		for _, token := range tokens {
			id := t.Words.Add(token)
			switch id {
			case grammar.Begin, grammar.End:
				return in.Errorf("the text has %s, but each line gets its <s> and </s> by itself; remove them", token)
			case grammar.Unknown:
				return in.Errorf("the text has %s, which stands for the words that a model has never seen; remove or rename it", token)
			}
			record = binary.LittleEndian.AppendUint32(record, id)
		}
		if t.Words.Len() > grammar.MaxID {
			return in.Errorf("the text has more than %d different words; is it tokenised?", grammar.MaxID)
		}
		if err := t.out.Write(record); err != nil {
			return err
		}
		t.Sentences++
		t.Tokens += int64(len(tokens))
	}
	return cmp.Or(in.Err(), t.out.Flush())
}

// count sorts a key for each word of the text and each sentence end: the key of the
// n-gram of the highest order that ends there. <s> is repeated to fill it up.
//
// At order 3, the sentence "a b" has "<s> <s> a", "<s> a b" and "a b </s>". Their
// keys are the three-word slices of the one key "</s> b a <s> <s>".
func (e *estimator) count(ctx context.Context, t *Text) ([]extsort.File, error) {
	sorter := e.space.NewSorter()
	progress := e.newMeter("counting", t.Tokens+t.Sentences)
	size := e.width.Size(e.Order)
	var sentence []byte
	in := extsort.NewReader(t.file)
	for in.Next() {
		sentence = e.width.Append(sentence[:0], grammar.End)
		for at := len(in.Record) - 4; at >= 0; at -= 4 {
			sentence = e.width.Append(sentence, binary.LittleEndian.Uint32(in.Record[at:]))
		}
		for range e.Order - 1 {
			sentence = e.width.Append(sentence, grammar.Begin)
		}
		for rest := sentence; len(rest) >= size; rest = e.width.Context(rest) {
			if err := sorter.Add(rest[:size]); err != nil {
				return nil, err
			}
			if err := progress.tick(ctx); err != nil {
				return nil, err
			}
		}
	}
	if err := cmp.Or(in.Err, t.file.Remove()); err != nil {
		return nil, err
	}
	return sorter.Runs()
}
