package index

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"cairn/index/grammar"
	"cairn/store"
)

// Packing sizes, in bytes unless said otherwise. Reading a record from disk
// costs as much as scanning a few kilobytes, so small things share a record.
const (
	maxInlineList  = 320
	maxInlineChild = 512
	maxBucket      = 1536
	// Past wideNode bytes of gap edges, which cannot go in buckets, a node takes
	// in only children of up to maxWideChild.
	wideNode     = 16 << 10
	maxWideChild = 48
	// A list's first page has firstPage rules, which covers the usual table
	// limit. Later pages are cut at maxPage bytes.
	firstPage = 20
	maxPage   = 4 << 10
)

// Writer builds a model's records. Call Add and EndTable for each table in
// turn, then Finish.
type Writer struct {
	out  *store.Builder
	key  [5]byte
	next uint32 // the next trie record's id
	err  error

	// open holds the nodes from the root to the last rule's, which are the only
	// nodes in memory; path holds the symbols between them.
	open []openNode
	path []grammar.Symbol

	page             []byte
	rules            int
	pages, firstPage uint32
	scratch          []byte

	// For AddScored:
	isHot bool
	cold  coldWriter
	hot   []byte
}

type openNode struct {
	list        []byte   // the encoded list reference; empty while the list is open
	edges       edgeList // gap edges, then buckets
	keyed       edgeList // Node and Word edges not yet in a bucket
	firstKeyed  grammar.Symbol
	usesBuckets bool
}

// NewWriter returns a writer that adds records to out.
func NewWriter(out *store.Builder) *Writer {
	return &Writer{out: out, open: make([]openNode, 1), cold: coldWriter{out: out}}
}

func (w *Writer) put(prefix byte, n uint32, payload []byte) {
	if w.err == nil {
		w.err = w.out.Put(numberedKey(&w.key, prefix, n), payload)
	}
}

func (w *Writer) record(payload []byte) uint64 {
	w.put(keyTrie, w.next, payload)
	w.next++
	return uint64(w.next - 1)
}

// Add adds an encoded rule to the list at path. Paths must come in ascending
// order, and the rules of one path best first.
func (w *Writer) Add(path []grammar.Symbol, rule []byte) error {
	w.moveTo(path)
	w.addToPage(rule)
	return w.err
}

// AddScored is Add for a model with Meta.Hot, and takes a rule from Meta.AppendScoredRule.
// One model must not mix the two methods.
func (w *Writer) AddScored(path []grammar.Symbol, scored []byte) error {
	parts, score, ok := cutScored(scored)
	if !ok {
		return errRecord
	}
	w.isHot = true
	w.moveTo(path)
	w.hot = w.hot[:0]
	if len(w.page) == 0 {
		place, err := w.cold.startPage()
		if err != nil {
			return err
		}
		w.hot = place.append(w.hot)
	}
	w.cold.add(&parts)
	w.hot = append(w.hot, parts.target...)
	w.hot = append(w.hot, parts.estimates...)
	w.hot = AppendFloat(w.hot, score)
	w.addToPage(w.hot)
	return w.err
}

// moveTo opens the list at path, with a page that has room for a rule.
func (w *Writer) moveTo(path []grammar.Symbol) {
	shared := 0
	for shared < min(len(path), len(w.path)) && path[shared] == w.path[shared] {
		shared++
	}
	if shared < len(path) {
		w.closeTo(shared)
		for _, s := range path[shared:] {
			w.closeList()
			w.path = append(w.path, s)
			if len(w.path) == len(w.open) {
				w.open = append(w.open, openNode{})
			}
		}
	}
	if w.rules == firstPage || w.rules > firstPage && len(w.page) > maxPage {
		w.flushPage()
	}
}

func (w *Writer) addToPage(rule []byte) {
	w.page = append(w.page, rule...)
	w.rules++
}

func (w *Writer) flushPage() {
	if w.pages == 0 {
		w.firstPage = w.next
	}
	w.record(w.page)
	w.page = w.page[:0]
	w.pages++
}

// closeList ends the list of the deepest open node.
func (w *Writer) closeList() {
	n := &w.open[len(w.path)]
	if len(n.list) > 0 {
		return
	}
	if w.pages == 0 && len(w.page) <= maxInlineList {
		n.list = append(binary.AppendUvarint(n.list, uint64(len(w.page))<<1), w.page...)
	} else {
		w.flushPage()
		n.list = binary.AppendUvarint(binary.AppendUvarint(n.list, uint64(w.pages)<<1|1), uint64(w.firstPage))
	}
	w.page = w.page[:0]
	w.rules = 0
	w.pages = 0
}

// closeNode returns the encoding of the deepest open node, valid until the next call.
func (w *Writer) closeNode() []byte {
	w.closeList()
	n := &w.open[len(w.path)]
	if n.usesBuckets {
		w.flushBucket(n)
	}
	w.scratch = append(append(append(w.scratch[:0], n.list...), n.edges.data...), n.keyed.data...)
	n.list = n.list[:0]
	n.usesBuckets = false
	n.edges.reset()
	n.keyed.reset()
	return w.scratch
}

func (w *Writer) flushBucket(n *openNode) {
	if len(n.keyed.data) == 0 {
		return
	}
	n.keyed.data = slices.Insert(n.keyed.data, 0, 0) // a bucket is a node with no list
	n.edges.add(n.firstKeyed, bucket, w.record(n.keyed.data), nil)
	n.keyed.reset()
	n.usesBuckets = true
}

func (w *Writer) closeTo(depth int) {
	for len(w.path) > depth {
		child := w.closeNode()
		s := w.path[len(w.path)-1]
		w.path = w.path[:len(w.path)-1]
		parent := &w.open[len(w.path)]
		list, room := &parent.edges, maxInlineChild
		if s.Kind() >= grammar.Node {
			list = &parent.keyed
			if len(list.data) > maxBucket {
				w.flushBucket(parent)
			}
			if len(list.data) == 0 {
				parent.firstKeyed = s
			}
		} else if len(list.data) > wideNode {
			room = maxWideChild
		}
		if len(child) <= room {
			list.add(s, inlined, uint64(len(child)), child)
		} else {
			list.add(s, external, w.record(child), nil)
		}
	}
}

// EndTable completes the current trie and returns its root for Table.Root.
func (w *Writer) EndTable() (uint32, error) {
	w.closeTo(0)
	root := w.record(w.closeNode())
	return uint32(root), w.err
}

// Finish writes everything but the tries. words holds the spellings by id, and
// lms the files of language models made by an ngram.Builder, if there are any.
func (w *Writer) Finish(meta *Meta, words []string, sequences []Sequence, lms [][]byte) error {
	meta.Words = uint32(len(words))
	meta.Sequences = uint32(len(sequences))
	meta.Hot = w.isHot
	if w.isHot && w.err == nil {
		err := w.cold.finish(func(number uint32, record []byte) { w.put(keyCold, number, record) })
		w.err = cmp.Or(w.err, err)
	}
	writePages(w, keySequences, sequences, func(page []byte, s Sequence) []byte {
		right := s.Right << 1
		if s.Coarse {
			right |= 1
		}
		return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(page, s.Left), right)
	})
	stored := w.pageFeatures(meta)
	writePages(w, keyWords, words, func(page []byte, word string) []byte {
		return append(AppendOrdered(page, uint32(len(word))), word...)
	})
	ids := make([]uint32, len(words))
	for i := range ids {
		ids[i] = uint32(i)
	}
	slices.SortFunc(ids, func(a, b uint32) int { return strings.Compare(words[a], words[b]) })
	for _, id := range ids {
		if w.err == nil {
			w.scratch = wordKey(w.scratch, words[id])
			w.err = w.out.Put(w.scratch, AppendOrdered(w.page[:0], id))
		}
	}
	for i, lm := range lms {
		if w.err == nil {
			w.err = w.out.PutMapped(i, lm) // for the callers that still use an ngram.Builder
		}
	}
	if w.err != nil {
		return w.err
	}
	return store.PutValue(w.out, []byte{keyMeta}, stored)
}

func writePages[T string | Sequence](w *Writer, prefix byte, items []T, add func([]byte, T) []byte) {
	for first := 0; first < len(items); first += pageLength {
		w.page = w.page[:0]
		for _, item := range items[first:min(first+pageLength, len(items))] {
			w.page = add(w.page, item)
		}
		w.put(prefix, uint32(first/pageLength), w.page)
	}
}

func wordKey(buf []byte, word string) []byte { return append(append(buf[:0], keyWordID), word...) }
