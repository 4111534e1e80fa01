package compile

import (
	"encoding/binary"
	"math"

	"cairn/compile/internal/extsort"
	"cairn/compile/internal/spool"
	"cairn/index"
	"cairn/index/grammar"
)

// A sort record is a rule's table, its path in the trie, a zero, its rank and
// its encoding, all in a form whose bytes compare in the order that the trie
// builder needs. Symbols are numbered densely from 1, kind by kind, so that most
// keys fit in the prefix that the sorter keeps at hand.
type keyCodec struct{ symbols uint32 } // the number of labels and sequence symbols

const rankSize = 4

func (k keyCodec) append(dst []byte, table int, path []grammar.Symbol, rank float32) []byte {
	dst = index.AppendOrdered(dst, uint32(table))
	for _, s := range path {
		id := s.ID()
		if s == grammar.Close {
			id = k.symbols
		}
		dst = index.AppendOrdered(dst, 1+uint32(s.Kind())*(k.symbols+1)+id)
	}
	bits := math.Float32bits(rank)
	if !math.Signbit(float64(rank)) {
		bits ^= math.MaxInt32
	}
	return binary.BigEndian.AppendUint32(append(dst, 0), bits)
}

// read splits a record; key is its table and path as bytes.
func (k keyCodec) read(record []byte, dst []grammar.Symbol) (table int, path []grammar.Symbol, key []byte) {
	u := index.Unpacker{Data: record}
	table = int(u.Ordered())
	for v := u.Ordered(); v != 0; v = u.Ordered() {
		kind := grammar.Kind(min((v-1)/(k.symbols+1), uint32(grammar.Word)))
		s := kind.Of(v - 1 - uint32(kind)*(k.symbols+1))
		if s == grammar.Node.Of(k.symbols) {
			s = grammar.Close
		}
		dst = append(dst, s)
	}
	return table, dst, record[:u.At]
}

// encoder scores, transforms and sorts one worker's rules.
type encoder struct {
	*compiler
	scorer *index.Scorer
	keys   keyCodec
	sorter *extsort.Sorter
	runs   []extsort.File

	dropped         tally
	encoded, coarse int64
	unary           map[[2]uint32]bool // the left-hand side and gap of each unary rule
	anchors         map[anchor]struct{}

	path   []grammar.Symbol
	record []byte
}

// anchor is a symbol such as S\NNP; a side without a gap holds grammar.Close.
type anchor struct {
	lhs         uint32
	lead, trail grammar.Symbol
}

func (e *encoder) Visit(r *spool.Rule) error {
	if e.filter != nil && !e.meta.Spec.Tables[r.Table].Glue && !e.filter.admits(r.Source) {
		e.dropped[outsideFilter]++
		return nil
	}
	why, err := e.prepare(r, e.add)
	e.dropped[why]++
	return err
}

func (e *encoder) Done() (err error) {
	e.runs, err = e.sorter.Runs()
	return err
}

func (e *encoder) add(r *spool.Rule) error {
	if e.scorer.Estimate(&r.Rule); e.Quantize {
		e.meta.Quantize(r.Table, &r.Rule)
	}
	_, rank := e.scorer.Score(r.Table, grammar.Word.Count(r.Source), &r.Rule, false)
	switch e.meta.Form {
	case index.Flat:
		e.path = append(e.path[:0], r.Source...)
	case index.LNF:
		e.path = e.plan.LNF(e.path[:0], r.Source)
	case index.ALNF:
		e.path = e.plan.ALNF(e.path[:0], r.Source)
	}
	e.observe(r)
	e.record = e.meta.AppendRule(e.keys.append(e.record[:0], r.Table, e.path, rank), r.Table, &r.Rule)
	return e.sorter.Add(e.record)
}

// observe notes what the model's description and the summary need to know of r.
func (e *encoder) observe(r *spool.Rule) {
	if len(r.Source) == 1 && r.Source[0].Kind() == grammar.Gap {
		e.unary[[2]uint32{r.LHS, r.Source[0].ID()}] = true
	}
	a := anchor{r.LHS, grammar.Close, grammar.Close}
	coarse, lexical := e.subset == nil || e.subset[r.LHS], false
	for _, s := range e.path {
		switch s.Kind() {
		case grammar.Gap:
			a.trail = s
		case grammar.Lead:
			a.lead = s
		default:
			a.trail, lexical = grammar.Close, true
			continue
		}
		coarse = coarse && (e.subset == nil || e.subset[s.ID()])
	}
	if e.encoded++; coarse {
		e.coarse++
	}
	for ; e.meta.Form == index.ALNF && lexical && (a.lead != grammar.Close || a.trail != grammar.Close); a.trail = grammar.Close {
		if e.anchors[a] = struct{}{}; a.trail == grammar.Close {
			break
		}
	}
}
