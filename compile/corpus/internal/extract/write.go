package extract

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/klauspost/compress/gzip"

	"cairn/compile/corpus/internal/ordered"
)

// This file spells and compresses scored rules on all threads.

// block is some records, which become one member of the gzip file.
type block struct {
	data []byte
	ends []int
}

func blocksOf(records iter.Seq[[]byte]) iter.Seq[block] {
	const blockBytes = 256 << 10
	return func(yield func(block) bool) {
		var b block
		for record := range records {
			b.data = append(b.data, record...)
			b.ends = append(b.ends, len(b.data))
			if len(b.data) < blockBytes {
				continue
			}
			if !yield(b) {
				return
			}
			b = block{}
		}
		yield(b)
	}
}

// blockWriter is one thread's part in write.
type blockWriter struct {
	speller
	text       []byte
	compressor *gzip.Writer
}

func (w *blockWriter) compress(b block) ([]byte, error) {
	w.text = w.text[:0]
	start := 0
	for _, end := range b.ends {
		w.text = w.appendRule(w.text, b.data[start:end])
		start = end
	}
	var out bytes.Buffer
	w.compressor.Reset(&out)
	_, err := w.compressor.Write(w.text)
	err = cmp.Or(err, w.compressor.Close())
	return out.Bytes(), err
}

func (x *extractor) write(ctx context.Context, out io.Writer, rules iter.Seq[[]byte], discounts factors) error {
	writers := make([]blockWriter, x.space.Threads())
	for i := range writers {
		writers[i] = blockWriter{speller: speller{grammar: x.Grammar, corpus: x.corpus, discounts: discounts}, compressor: gzip.NewWriter(nil)}
	}
	compress := func(thread int, b block) ([]byte, error) { return writers[thread].compress(b) }
	return ordered.Map(ctx, len(writers), blocksOf(rules), compress, func(member []byte) error {
		_, err := out.Write(member)
		return err
	})
}
