package shrink

import (
	"encoding/binary"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/spool"
	"cairn/index"
	"cairn/index/grammar"
)

// Each rule goes through two sorts, first as an entry and then as a standing. Their fields are
// written in order, so that the bytes sort by the first fields.

// entry is a rule in its list. Entries sort by list, and then best first.
type entry struct {
	source hash
	// rank is the rule's score with the LM estimate of its words.
	rank    float32
	content hash

	// count is 0 if the table gives none.
	count, gain float32
	// words and gaps are counted on the source side.
	table, words, gaps uint32
	// isOneWord says that the source is a word alone, or with its tag.
	isOneWord bool
	place     spool.Place
}

func (j *job) entryOf(r *spool.Rule, scorer *index.Scorer, gain float32) entry {
	words := grammar.Word.Count(r.Source)
	gaps := grammar.Gap.Count(r.Source)
	scorer.Estimate(&r.Rule)
	_, rank := scorer.Score(r.Table, words, &r.Rule, false)
	const taggedWord = 3 // symbols: the tag, the word and the closing bracket
	return entry{
		source: sourceHash(r), rank: rank, content: contentHash(r),
		count: float32(j.tables[r.Table].counts.of(r)), gain: gain,
		table: uint32(r.Table), words: uint32(words), gaps: uint32(gaps),
		isOneWord: words == 1 && gaps == 0 && len(r.Source) <= taggedWord, place: r.Place,
	}
}

func appendHash(dst []byte, h hash) []byte { return binary.BigEndian.AppendUint64(dst, uint64(h)) }
func readHash(u *index.Unpacker) hash      { return hash(binary.BigEndian.Uint64(u.Bytes(8))) }

func readFalling(u *index.Unpacker) float32 { return extsort.Falling(u.Bytes(extsort.FallingSize)) }

func appendPlace(dst []byte, p spool.Place) []byte {
	return binary.AppendUvarint(append(dst, byte(p.Worker)), uint64(p.Number))
}

// readPlace reads the rest of a record.
func readPlace(u *index.Unpacker) spool.Place {
	worker := u.Byte()
	number, _ := binary.Uvarint(u.Data[u.At:])
	return spool.Place{Worker: int(worker), Number: int64(number)}
}

func (e *entry) append(dst []byte) []byte {
	dst = appendHash(dst, e.source)
	dst = extsort.AppendFalling(dst, e.rank)
	dst = appendHash(dst, e.content)
	dst = index.AppendFloat(dst, e.count)
	dst = index.AppendFloat(dst, e.gain)
	dst = index.AppendOrdered(dst, e.table)
	dst = index.AppendOrdered(dst, e.words)
	dst = index.AppendOrdered(dst, e.gaps)
	isOneWord := byte(0)
	if e.isOneWord {
		isOneWord = 1
	}
	return appendPlace(append(dst, isOneWord), e.place)
}

func parseEntry(record []byte) entry {
	u := &index.Unpacker{Data: record}
	return entry{
		source: readHash(u), rank: readFalling(u), content: readHash(u),
		count: u.Float(), gain: u.Float(),
		table: u.Ordered(), words: u.Ordered(), gaps: u.Ordered(),
		isOneWord: u.Byte() == 1, place: readPlace(u),
	}
}

// standing is a rule in its table. Standings sort by table, and then the most important first.
type standing struct {
	table      uint32
	importance float32
	content    hash
	place      spool.Place
}

func (s standing) append(dst []byte) []byte {
	dst = index.AppendOrdered(dst, s.table)
	dst = extsort.AppendFalling(dst, s.importance)
	dst = appendHash(dst, s.content)
	return appendPlace(dst, s.place)
}

func parseStanding(record []byte) standing {
	u := &index.Unpacker{Data: record}
	return standing{table: u.Ordered(), importance: readFalling(u), content: readHash(u), place: readPlace(u)}
}
