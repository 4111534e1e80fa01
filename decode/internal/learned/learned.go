// Package learned keeps pairs in a writable store. The pair as it was typed is what must never be lost. Its
// words and links follow from it and from a model, and are kept only to save time.
//
//	key                     value
//	'a' id                  the first bytes of a model's digest, and the pair as that model aligned it
//	'c'                     the next id, and the number of pairs, as u64
//	'g' hash ^id            nothing; the pair has that gram or that source, and newer pairs come first
//	'p' id                  byte(is raw) source '\n' target
//
// An id is a u64, and a hash is its first five bytes, both big-endian. A value ends with the CRC-32C of its key and itself.
package learned

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"slices"
	"strings"

	"cairn/index/links"
	"cairn/index/memory"
	"cairn/store"
)

const (
	keyAligned  = 'a'
	keyCounters = 'c'
	keyGrams    = 'g'
	keyTyped    = 'p'

	hashBytes   = 5
	idBytes     = 8
	digestBytes = 16
	// mostPostings is how many of a gram's newest pairs are looked at.
	mostPostings = 32
	// MostPairs limits a store.
	MostPairs = 2_000_000
)

// Typed is a pair as it was given. Neither side has a line break.
type Typed struct {
	Sides [2]string
	IsRaw bool
}

func idKey(prefix byte, id memory.PairID) []byte {
	return binary.BigEndian.AppendUint64([]byte{prefix}, uint64(id))
}

func gramPrefix(hash memory.Hash) []byte {
	return binary.BigEndian.AppendUint64([]byte{keyGrams}, uint64(hash))[:1+hashBytes]
}

// gramKeys yields the keys under which a pair is found.
func gramKeys(source string, id memory.PairID) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, hash := range append(memory.Grams(source), memory.SourceHash(source)) {
			if !yield(binary.BigEndian.AppendUint64(gramPrefix(hash), ^uint64(id))) {
				return
			}
		}
	}
}

func checksum(key, value []byte) uint32 {
	table := crc32.MakeTable(crc32.Castagnoli)
	return crc32.Update(crc32.Checksum(key, table), table, value)
}

var errRecord = errors.New("a record does not match its checksum")

// Reader reads a view.
type Reader struct{ *store.View }

// checked returns a value without its checksum, or nil.
func (r Reader) checked(key, value []byte) []byte {
	end := len(value) - crc32.Size
	if end < 1 || binary.BigEndian.Uint32(value[end:]) != checksum(key, value[:end]) {
		r.Fail(errRecord)
		return nil
	}
	return value[:end]
}

// get returns nil for a key that has no value.
func (r Reader) get(key []byte) []byte {
	if value := r.Get(key); value != nil {
		return r.checked(key, value)
	}
	return nil
}

type counters struct {
	next  memory.PairID
	pairs int64
}

func (r Reader) counters() counters {
	value := r.get([]byte{keyCounters})
	if len(value) < 2*idBytes {
		return counters{}
	}
	return counters{memory.PairID(binary.BigEndian.Uint64(value)), int64(binary.BigEndian.Uint64(value[idBytes:]))}
}

// Count returns the number of pairs.
func (r Reader) Count() int64 { return r.counters().pairs }

// ids yields the pairs that have a gram or a source, the newest first.
func (r Reader) ids(hash memory.Hash) iter.Seq[memory.PairID] {
	return func(yield func(memory.PairID) bool) {
		for rest := range r.Scan(gramPrefix(hash)) {
			if len(rest) != idBytes || !yield(memory.PairID(^binary.BigEndian.Uint64(rest))) {
				return
			}
		}
	}
}

// Postings appends the newest pairs that have a gram or a source, and returns about how many have it.
func (r Reader) Postings(ids []memory.PairID, hash memory.Hash) (_ []memory.PairID, pairs int) {
	const guessedPairs = 8 * mostPostings
	for id := range r.ids(hash) {
		if pairs == mostPostings {
			return ids, guessedPairs
		}
		ids = append(ids, id)
		pairs++
	}
	return ids, pairs
}

// Typed reports false after a failure.
func (r Reader) Typed(id memory.PairID) (Typed, bool) {
	value := r.get(idKey(keyTyped, id))
	if value == nil {
		r.Fail(errors.New("a pair is missing"))
		return Typed{}, false
	}
	source, target, _ := strings.Cut(string(value[1:]), "\n")
	return Typed{[2]string{source, target}, value[0] == 1}, true
}

// IDsFrom returns the ids of up to limit pairs, from a given id on.
func (r Reader) IDsFrom(first memory.PairID, limit int) (ids []memory.PairID) {
	for rest := range r.ScanFrom([]byte{keyTyped}, idKey(keyTyped, first)[1:]) {
		if len(ids) == limit || len(rest) != idBytes {
			break
		}
		ids = append(ids, memory.PairID(binary.BigEndian.Uint64(rest)))
	}
	return ids
}

func digestOf(model string) []byte { return fmt.Appendf(nil, "%*.*s", digestBytes, digestBytes, model) }

// Aligned returns a pair with its words and links, or nil if it has none for the model that has the given digest.
func (r Reader) Aligned(id memory.PairID, model string) *memory.Pair {
	packed, ok := bytes.CutPrefix(r.get(idKey(keyAligned, id)), digestOf(model))
	if !ok {
		return nil
	}
	p, err := memory.Unpack(packed)
	r.Fail(err)
	return p
}

// Writer makes one change.
type Writer struct {
	change *store.Change
	counters
	// added has the pairs of this change, which its view lacks, by their identities. removed has the pairs that it has removed.
	added   map[string]addedPair
	removed map[memory.PairID]bool
}

type addedPair struct {
	id     memory.PairID
	source string
}

// Update makes all the changes of collect, or none.
func Update(s *store.Writable, collect func(*Writer) error) error {
	return s.Update(func(c *store.Change) error {
		w := &Writer{change: c, added: map[string]addedPair{}, removed: map[memory.PairID]bool{}}
		before := w.Reader().counters()
		w.counters = before
		if err := collect(w); err != nil || w.counters == before {
			return err
		}
		w.set([]byte{keyCounters}, binary.BigEndian.AppendUint64(idKey(0, w.next)[1:], uint64(w.pairs)))
		return nil
	})
}

// Reader sees the store as it was before the change.
func (w *Writer) Reader() Reader { return Reader{w.change.View} }

func (w *Writer) set(key, value []byte) {
	w.change.Set(key, binary.BigEndian.AppendUint32(value, checksum(key, value)))
}

// identityOf is the same for two pairs that differ only in their spaces and their normal form.
func identityOf(sides [2]string) string {
	return memory.Key(sides[links.Source]) + "\n" + memory.Key(sides[links.Target])
}

// ErrFull is the error for a pair too many.
var ErrFull = fmt.Errorf("the store has %d pairs, which is its limit; train a model on them, and start a new store", MostPairs)

// Add adds a pair that a model has aligned. If the store has the pair already, it becomes the newest.
func (w *Writer) Add(p *memory.Pair, model string) error {
	w.Remove(p.Typed)
	if w.pairs >= MostPairs {
		return ErrFull
	}
	id := w.next
	w.next++
	w.pairs++
	w.added[identityOf(p.Typed)] = addedPair{id, p.Typed[links.Source]}
	value := []byte{0}
	if p.IsRaw[links.Source] {
		value[0] = 1
	}
	w.set(idKey(keyTyped, id), append(value, p.Typed[links.Source]+"\n"+p.Typed[links.Target]...))
	w.SetAligned(id, p, model)
	for key := range gramKeys(p.Typed[links.Source], id) {
		w.change.Set(key, nil)
	}
	return nil
}

// SetAligned replaces a pair's words and links.
func (w *Writer) SetAligned(id memory.PairID, p *memory.Pair, model string) {
	w.set(idKey(keyAligned, id), p.AppendTo(digestOf(model)))
}

// Remove reports whether there was such a pair.
func (w *Writer) Remove(sides [2]string) bool {
	identity := identityOf(sides)
	if p, ok := w.added[identity]; ok {
		delete(w.added, identity)
		w.remove(p.id, p.source)
		return true
	}
	r := w.Reader()
	for _, id := range slices.Collect(r.ids(memory.SourceHash(sides[links.Source]))) {
		if typed, ok := r.Typed(id); ok && !w.removed[id] && identityOf(typed.Sides) == identity {
			w.remove(id, typed.Sides[links.Source])
			return true
		}
	}
	return false
}

func (w *Writer) remove(id memory.PairID, source string) {
	w.removed[id] = true
	w.pairs--
	w.change.Delete(idKey(keyTyped, id))
	w.change.Delete(idKey(keyAligned, id))
	for key := range gramKeys(source, id) {
		w.change.Delete(key)
	}
}
