package index

import (
	"encoding/binary"

	"cairn/index/grammar"
)

// A node is its list of rules, followed by its edges. uv is an unsigned varint.
//
//	node  = list edge*
//	list  = uv(bytes × 2) page?                    in place
//	      | uv(pages × 2 + 1) uv(first record)     in consecutive records
//	edge  = uv(id step × 4 + kind) child           the step is from the last edge of that kind
//	child = uv(bytes × 4 + inlined) node
//	      | uv(record × 4 + external)
//	      | uv(record × 4 + bucket)

// How an edge reaches its child.
const (
	inlined  = iota // the child's bytes follow
	external        // the child is a record
	bucket          // a record holds the edges from this symbol up to the next bucket's symbol
)

// tagged is a number times 4, plus a tag from 0 to 3. Both numbers of an edge have this form.
type tagged uint64

func newTagged(value, tag uint64) tagged { return tagged(value<<2 | tag) }

func (t tagged) value() uint64 { return uint64(t >> 2) }
func (t tagged) tag() uint64   { return uint64(t & 3) }

// listHead is the first number of a node.
type listHead uint64

func (h listHead) isInPlace() bool { return h&1 == 0 }

// size counts the bytes of a list that is in place, and otherwise its pages.
func (h listHead) size() uint64 { return uint64(h >> 1) }

// Ref locates a trie node: inside a loaded record, or as a record of its own.
type Ref struct {
	data   []byte
	record uint32
}

// Root returns the place of a table's root node.
func (m *Meta) Root(table int) Ref { return Ref{record: m.Tables[table].Root} }

// Edge leads from a trie node to a child.
type Edge struct {
	Symbol grammar.Symbol
	// Bucket says that Child is not a real child but a node that holds some of
	// this node's edges: the edges from Symbol up to the next edge's symbol. Only
	// Node and Word edges are put in buckets.
	Bucket bool
	Child  Ref
}

// Node is a trie node being read.
type Node struct {
	List List
	u    Unpacker
	last grammar.Symbol
}

// List locates the rules of a node, which are stored best first.
type List struct {
	// rest is what is left of the page being read. The pages after it are records, from first on.
	rest         []byte
	first, pages uint32

	// The remaining fields are for a list of hot parts; see hot.go.
	isHot     bool
	page      []byte // the whole page, once its reading has begun
	taken     uint16 // how many of its rules have been read
	coldPlace coldPlace
	cold      Unpacker // at the next rule's cold part, once one has been read
}

// Empty reports whether the list has no rules.
func (l *List) Empty() bool { return len(l.rest) == 0 && l.pages == 0 }

// FirstPage returns a number that tells a list from all others of its model, if it is long enough to have pages.
func (l *List) FirstPage() (page uint32, ok bool) { return l.first, l.pages > 0 }

// ListOf returns the list of some encoded rules.
func ListOf(encoded []byte) List { return List{rest: encoded} }

func (n *Node) reset(data []byte) {
	*n = Node{u: Unpacker{Data: data}}
	head := listHead(n.u.uvarint())
	if head.isInPlace() {
		n.List.rest = n.u.Bytes(head.size())
		return
	}
	n.List.pages = uint32(head.size())
	n.List.first = uint32(n.u.uvarint())
}

// Next reads the node's next edge into e, in symbol order, and reports whether
// there was one.
func (n *Node) Next(e *Edge) bool {
	if !n.u.More() {
		return false
	}
	step := tagged(n.u.uvarint())
	kind := grammar.Kind(step.tag())
	id := uint32(step.value())
	if kind == n.last.Kind() {
		id += n.last.ID()
	}
	n.last = kind.Of(id & grammar.MaxID)
	child := tagged(n.u.uvarint())
	*e = Edge{Symbol: n.last, Bucket: child.tag() == bucket}
	if child.tag() == inlined {
		e.Child.data = n.u.Bytes(child.value())
	} else {
		e.Child.record = uint32(child.value())
	}
	return !n.u.Short
}

// edgeList is a run of encoded edges.
type edgeList struct {
	data []byte
	last grammar.Symbol
}

func (l *edgeList) add(s grammar.Symbol, how, value uint64, child []byte) {
	id := s.ID()
	if s.Kind() == l.last.Kind() {
		id -= l.last.ID()
	}
	l.last = s
	l.data = binary.AppendUvarint(l.data, uint64(newTagged(uint64(id), uint64(s.Kind()))))
	l.data = binary.AppendUvarint(l.data, uint64(newTagged(value, how)))
	l.data = append(l.data, child...)
}

func (l *edgeList) reset() {
	l.data = l.data[:0]
	l.last = 0
}
