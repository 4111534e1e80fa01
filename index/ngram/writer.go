package ngram

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"cairn/index/grammar"
	"cairn/index/internal/packed"
)

// defaultBlockRows makes blocks of about a kilobyte.
const defaultBlockRows = 128

// Layout says how a Writer stores a model.
type Layout struct {
	Order int
	// Hashed stores n-grams by their hashes (see Extend) and not by their words.
	Hashed bool
	// BlockRows is the number of n-grams in a block: a power of two up to 4096,
	// or 0 for the usual number.
	BlockRows int
	// Probs[n] and Backoffs[n], if not empty, are the codebooks that quantise the
	// n-grams' values. A back-off of 0 must be in its codebook.
	Probs, Backoffs [MaxOrder + 1]grammar.Codebook
}

// Entry is an n-gram's data.
type Entry struct {
	Prob, Backoff float32
	// ExtendsLeft says that a longer n-gram ends with this one; ExtendsRight,
	// that one starts with it.
	ExtendsLeft, ExtendsRight bool
}

// Row is an n-gram as a Writer takes it.
type Row struct {
	// Entry's ExtendsLeft is needed only in a hashed model.
	Entry
	// Filler marks an n-gram that the model lacks. Every context and suffix of an
	// n-gram needs a row, and so does every word id up to the model's highest.
	Filler bool
	// Flat, on the unigram <unk>, says that no back-offs are added to its probability.
	Flat bool
	// Key is the n-gram's first word or, in a hashed model, its hash.
	Key uint64
	// Children is the number of rows that add a word to the n-gram's left. It is
	// not needed in a hashed model.
	Children uint32
	// Hints has bit w%16 set for each word w that a child adds, or is 0. Hints make
	// look-ups faster and take two bytes.
	Hints uint16
}

// Writer streams a model to a file. Call Add for the rows of the highest order,
// then EndOrder, and so on down to the unigrams. An order's rows must be sorted by
// their last word, then the one before, and so on; or in a hashed model, above the
// unigrams, by hash.
type Writer struct {
	out    io.Writer
	tables *packed.Writer
	footer footer
	order  int    // being written
	link   uint32 // of the last row
}

// NewWriter starts a file.
func NewWriter(out io.Writer, layout Layout) (*Writer, error) {
	rows := uint(cmp.Or(layout.BlockRows, defaultBlockRows))
	if layout.Order < 1 || layout.Order > MaxOrder || bits.OnesCount(rows) != 1 || rows > 1<<packed.MaxShift {
		return nil, fmt.Errorf("no language model can have the order %d and blocks of %d rows", layout.Order, layout.BlockRows)
	}
	w := &Writer{
		out:    out,
		tables: packed.NewWriter(out, uint64(len(magic)), uint8(bits.TrailingZeros(rows))),
		footer: footer{hashed: layout.Hashed},
		order:  layout.Order,
	}
	for order := 1; order <= layout.Order; order++ {
		w.footer.orders = append(w.footer.orders, orderFooter{probs: layout.Probs[order], backoffs: layout.Backoffs[order]})
	}
	_, err := io.WriteString(out, magic)
	return w, err
}

var errWritten = errors.New("the language model has been written to its end")

// encodeValue returns what is stored for v, and what that will be read as.
func encodeValue(v float32, book grammar.Codebook) (stored uint32, read float32) {
	if len(book) > 0 {
		code := book.Code(v)
		return uint32(code), book[code]
	}
	if v == 0 {
		return 0, 0 // whatever its sign
	}
	return math.Float32bits(v), v
}

// Add adds the next row of the current order.
func (w *Writer) Add(r Row) error {
	if w.order == 0 {
		return errWritten
	}
	facts := &w.footer.orders[w.order-1]
	var row packed.Row
	var stored flags
	var backoff float32
	if r.Filler {
		stored |= isFiller
	} else {
		facts.grams++
		row.Values[valueProb], _ = encodeValue(r.Prob, facts.probs)
		if w.order < len(w.footer.orders) {
			row.Values[valueBackoff], backoff = encodeValue(r.Backoff, facts.backoffs)
		}
	}
	if r.Flat {
		stored |= isFlat
	}
	if r.ExtendsRight && backoff == 0 {
		stored |= isContext
	}
	if w.footer.hashed {
		row.Key = uint32(r.Key >> 32)
		row.Values[valueLink] = uint32(r.Key)
		if r.ExtendsLeft {
			stored |= isSuffix
		}
	} else {
		w.link += r.Children
		row.Values[valueLink] = w.link
		if w.order > 1 { // a unigram's word is its row's number
			row.Key = uint32(r.Key)
			w.footer.unknownInContext = w.footer.unknownInContext || row.Key == grammar.Unknown
		}
	}
	row.Values[valueMarks] = uint32(newMarks(stored, hints(r.Hints)))
	if err := w.tables.Add(row); err != nil {
		return fmt.Errorf("storing the %d-grams: %w", w.order, err)
	}
	return nil
}

// EndOrder completes the current order. Ending the unigrams completes the file.
func (w *Writer) EndOrder() (err error) {
	if w.order == 0 {
		return errWritten
	}
	if w.footer.orders[w.order-1].index, err = w.tables.EndTable(); err != nil {
		return err
	}
	w.link = 0
	w.order--
	if w.order == 0 {
		_, err = w.out.Write(w.footer.encode())
	}
	return err
}
