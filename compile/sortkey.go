package compile

import (
	"cairn/compile/internal/extsort"
	"cairn/index"
	"cairn/index/grammar"
)

// A rule goes through the sort as one record, whose bytes compare in the order that
// the trie's writer needs:
//
//	table  symbol*  0  estimate  the scored rule
//	\_______________/
//	       key
//
// The table and the symbols of the rule's path are numbers in index.AppendOrdered's
// form. No symbol is 0, so a path comes before its continuations.

// keyCodec writes and reads the start of a record.
type keyCodec struct {
	// ids is the number of labels and sequence symbols.
	ids uint32
}

func newKeyCodec(m *index.Meta, plan *storagePlan) keyCodec {
	return keyCodec{ids: uint32(len(m.Labels) + plan.sequences())}
}

const endOfPath = 0

// code numbers the symbols densely from 1, kind by kind, so that most keys fit in the
// 16 bytes that the sorter keeps at hand. Each kind but the last has room for all ids,
// and one more for grammar.Close. With 2 ids:
//
//	gaps 1 2 -   leads 4 5 -   nodes 7 8, Close 9   words 10 11 12 ...
func (k keyCodec) code(s grammar.Symbol) uint32 {
	id := s.ID()
	if s == grammar.Close {
		id = k.ids
	}
	return 1 + uint32(s.Kind())*(k.ids+1) + id
}

func (k keyCodec) symbol(code uint32) grammar.Symbol {
	kind := min((code-1)/(k.ids+1), uint32(grammar.Word))
	s := grammar.Kind(kind).Of(code - 1 - kind*(k.ids+1))
	if s == grammar.Node.Of(k.ids) {
		return grammar.Close
	}
	return s
}

// append appends a record's key and estimate.
func (k keyCodec) append(dst []byte, table int, path []grammar.Symbol, estimate float32) []byte {
	dst = index.AppendOrdered(dst, uint32(table))
	for _, s := range path {
		dst = index.AppendOrdered(dst, k.code(s))
	}
	dst = append(dst, endOfPath)
	return extsort.AppendFalling(dst, estimate)
}

// ruleOf returns the scored rule in a record that starts with the given key.
func ruleOf(record, key []byte) []byte { return record[len(key)+extsort.FallingSize:] }

// read returns a record's table, appends its path to dst, and returns the key that they make up.
func (k keyCodec) read(record []byte, dst []grammar.Symbol) (table int, path []grammar.Symbol, key []byte) {
	u := index.Unpacker{Data: record}
	table = int(u.Ordered())
	for code := u.Ordered(); code != endOfPath; code = u.Ordered() {
		dst = append(dst, k.symbol(code))
	}
	return table, dst, record[:u.At]
}
