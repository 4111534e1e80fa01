package lmbuild

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/lm/gramkey"
	"cairn/index/ngram"
)

// The trie is written from the highest order down, because each order makes
// demands on the next lower one. The trigram "a b c" demands:
//
//   - a row for its suffix "b c", whose child it is
//   - a row for its context "a b", marked so that a decoder keeps both words
//
// A pruned model may lack either, which then becomes a filler and makes demands
// in turn. So the rows of an order are the union of three sorted streams: its own
// n-grams, the demanded suffixes and the demanded contexts. The suffixes of sorted
// n-grams are sorted already; the contexts go through the external sort.

// Duplicate is the error for an n-gram that was added twice.
type Duplicate struct {
	Words string
	Line  int // of the later entry
}

func (d *Duplicate) Error() string {
	return fmt.Sprintf("the n-gram %.80q is listed twice; remove one", d.Words)
}

// brood describes the children of one row, as ngram.Row wants them.
type brood struct {
	count uint32
	hints uint16
}

const broodSize = 6

func (b brood) append(dst []byte) []byte {
	return binary.LittleEndian.AppendUint16(binary.LittleEndian.AppendUint32(dst, b.count), b.hints)
}

func readBrood(data []byte) brood {
	return brood{binary.LittleEndian.Uint32(data), binary.LittleEndian.Uint16(data[4:])}
}

// demands is what the order above asks of the one being written.
type demands struct {
	suffixFile extsort.File
	suffixes   *extsort.Reader // each a key and a brood
	contexts   *extsort.Merger // keys, with repeats
	// The next key of each, or nil.
	suffix, context []byte
}

func (d *demands) nextSuffix() {
	d.suffix = nil
	if d.suffixes.Next() {
		d.suffix = d.suffixes.Record[:len(d.suffixes.Record)-broodSize]
	}
}

func (d *demands) nextContext() {
	d.context = nil
	if d.contexts.Next() {
		d.context = d.contexts.Record
	}
}

// meet gives the row of key what is demanded of it.
func (d *demands) meet(key []byte, row *ngram.Row) {
	if bytes.Equal(d.suffix, key) {
		children := readBrood(d.suffixes.Record[len(key):])
		row.Children = children.count
		row.Hints = children.hints
		d.nextSuffix()
	}
	for bytes.Equal(d.context, key) {
		row.ExtendsRight = true
		d.nextContext()
	}
}

func (d *demands) close() error {
	if d.suffixFile == nil {
		return nil
	}
	return errors.Join(d.suffixes.Err, d.suffixFile.Remove(), d.contexts.Close())
}

// demander collects the demands of the order being written.
type demander struct {
	suffixFile extsort.File
	suffixes   *extsort.Writer
	contexts   *extsort.Sorter

	width    gramkey.Width
	suffix   []byte // of the last row
	children brood  // the rows so far that have it
}

func (d *demander) add(key []byte) error {
	if suffix := d.width.Suffix(key); !bytes.Equal(suffix, d.suffix) {
		if err := d.endSuffix(); err != nil {
			return err
		}
		d.suffix = append(d.suffix[:0], suffix...)
	}
	d.children.count++
	d.children.hints |= 1 << (d.width.First(key) % 16)
	return d.contexts.Add(d.width.Context(key))
}

func (d *demander) endSuffix() error {
	if d.children.count == 0 {
		return nil
	}
	d.suffix = d.children.append(d.suffix)
	d.children = brood{}
	return d.suffixes.Write(d.suffix)
}

func (d *demander) finish() (*demands, error) {
	runs, err := d.contexts.Runs()
	if err := cmp.Or(err, d.endSuffix(), d.suffixes.Flush()); err != nil {
		return nil, err
	}
	made := &demands{suffixFile: d.suffixFile, suffixes: extsort.NewReader(d.suffixFile), contexts: extsort.Merge(runs)}
	made.nextSuffix()
	made.nextContext()
	return made, nil
}

func (s *storer) storeTrie(ctx context.Context) error {
	above := &demands{}
	for order := s.Order; order > 1; order-- {
		file, err := s.Space.Create()
		if err != nil {
			return err
		}
		below := &demander{suffixFile: file, suffixes: extsort.NewWriter(file), contexts: s.Space.NewSorter(), width: s.width}
		if err := s.storeOrder(ctx, order, above, below); err != nil {
			return err
		}
		if err := cmp.Or(above.close(), s.out.EndOrder()); err != nil {
			return err
		}
		if above, err = below.finish(); err != nil {
			return err
		}
	}
	var key []byte
	for id := range s.known {
		row := s.unigram(id)
		key = s.width.Append(key[:0], uint32(id))
		above.meet(key, &row)
		if err := s.store(ctx, row); err != nil {
			return err
		}
	}
	return cmp.Or(above.close(), s.out.EndOrder())
}

// earlier returns the lesser of two keys, where nil comes last.
func earlier(a, b []byte) []byte {
	if a == nil || b != nil && bytes.Compare(b, a) < 0 {
		return b
	}
	return a
}

func (s *storer) storeOrder(ctx context.Context, order int, above *demands, below *demander) error {
	size := s.width.Size(order)
	var key []byte
	for {
		var own []byte
		record := s.peek(order)
		if record != nil {
			own = record[:size]
		}
		next := earlier(earlier(own, above.suffix), above.context)
		if next == nil {
			return nil
		}
		key = append(key[:0], next...)
		row := ngram.Row{Key: uint64(s.width.First(key)), Filler: !bytes.Equal(own, key)}
		if !row.Filler {
			if err := s.takeOwn(order, key, &row); err != nil {
				return err
			}
		}
		above.meet(key, &row)
		if err := s.store(ctx, row); err != nil {
			return err
		}
		if err := below.add(key); err != nil {
			return err
		}
	}
}

// takeOwn moves the values of the next sorted n-gram, which has key, into row.
func (s *storer) takeOwn(order int, key []byte, row *ngram.Row) error {
	lineOf := func(record []byte) int {
		line, _ := binary.Uvarint(record[len(key)+valuesSize:])
		return int(line)
	}
	record := s.peek(order)
	v := readValues(record[len(key):])
	row.Prob = v.prob
	row.Backoff = v.backoff
	line := lineOf(record)
	s.more = s.sorted.Next()
	again := s.peek(order)
	if !bytes.HasPrefix(again, key) {
		return nil
	}
	var words []string
	for i := order - 1; i >= 0; i-- {
		words = append(words, s.Words.Word(s.width.Word(key, i)))
	}
	return &Duplicate{Words: strings.Join(words, " "), Line: max(line, lineOf(again))}
}
