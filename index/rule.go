package index

import (
	"math"
	"slices"

	"cairn/index/grammar"
)

const (
	longShape = 0xff // in place of the byte that holds the target and link counts
	longGap   = 3    // a target symbol below this is a gap; above it, a word
	// estimateStep is the precision of an LM estimate in a quantised model.
	estimateStep = -0.125
)

func compact(r *grammar.Rule) bool {
	return len(r.Target) < 15 && len(r.Links) < 16 &&
		!slices.ContainsFunc(r.Links, func(l grammar.Link) bool { return l.Source|l.Target > 15 })
}

// Quantize rounds r's values to values that a quantised model can store.
func (m *Meta) Quantize(table int, r *grammar.Rule) {
	for i, v := range r.Dense {
		book := m.Features[m.Tables[table].Dense[i]].Codebook
		r.Dense[i] = book[book.Code(v)]
	}
	for i, v := range r.Sparse {
		book := m.Features[v.Feature].Codebook
		r.Sparse[i].Value = book[book.Code(v.Value)]
	}
	for i, v := range r.Estimates {
		r.Estimates[i] = estimateStep * float32(estimateCode(v))
	}
}

func estimateCode(v float32) byte { return byte(min(max(math.Round(float64(v)/estimateStep), 0), 255)) }

// AppendRule appends the encoding of r, less its source, which is its place in
// the trie. Rules of equal score are listed in the order of their encodings.
func (m *Meta) AppendRule(dst []byte, table int, r *grammar.Rule) []byte {
	dst, _ = m.appendParts(dst, table, r)
	return dst
}

// partEnds says where the first three of a rule's parts end, counted from the start of its encoding; see ruleParts.
type partEnds struct{ target, values, estimates uint32 }

func (m *Meta) appendParts(dst []byte, table int, r *grammar.Rule) (_ []byte, ends partEnds) {
	start := len(dst)
	isLong := !compact(r)
	dst = m.appendTarget(dst, table, isLong, r)
	ends.target = uint32(len(dst) - start)
	dst = m.appendValues(dst, table, r)
	ends.values = uint32(len(dst) - start)
	dst = m.appendEstimates(dst, r)
	ends.estimates = uint32(len(dst) - start)
	return appendLinks(dst, isLong, r), ends
}

func (m *Meta) appendTarget(dst []byte, table int, isLong bool, r *grammar.Rule) []byte {
	if len(r.Dense) == len(m.Tables[table].Dense) && len(r.Sparse) == 0 {
		dst = AppendOrdered(dst, r.LHS<<1)
	} else {
		dst = AppendOrdered(dst, r.LHS<<1|1)
		dst = AppendOrdered(dst, uint32(len(r.Dense)))
		dst = AppendOrdered(dst, uint32(len(r.Sparse)))
	}
	if isLong {
		dst = append(dst, longShape)
		dst = AppendOrdered(dst, uint32(len(r.Target)))
		dst = AppendOrdered(dst, uint32(len(r.Links)))
	} else {
		dst = append(dst, byte(len(r.Target)<<4|len(r.Links)))
	}
	for _, s := range r.Target {
		switch {
		case s.Kind() == grammar.Word:
			dst = AppendOrdered(dst, s.ID()+longGap+1)
		case s.ID() < longGap:
			dst = append(dst, byte(s.ID()))
		default:
			dst = AppendOrdered(append(dst, longGap), s.ID())
		}
	}
	return dst
}

func (m *Meta) appendValues(dst []byte, table int, r *grammar.Rule) []byte {
	var values valueWriter
	for i, v := range r.Dense {
		dst = m.appendValue(dst, &values, m.Tables[table].Dense[i], v)
	}
	for _, v := range r.Sparse {
		dst = AppendOrdered(dst, v.Feature)
		dst = m.appendValue(dst, &values, v.Feature, v.Value)
	}
	return dst
}

func (m *Meta) appendValue(dst []byte, values *valueWriter, feature uint32, v float32) []byte {
	if m.Quantized {
		return append(dst, m.Features[feature].Codebook.Code(v))
	}
	return values.append(dst, v)
}

func (m *Meta) appendEstimates(dst []byte, r *grammar.Rule) []byte {
	for _, v := range r.Estimates {
		if m.Quantized {
			dst = append(dst, estimateCode(v))
		} else {
			dst = AppendFloat(dst, v)
		}
	}
	return dst
}

func appendLinks(dst []byte, isLong bool, r *grammar.Rule) []byte {
	for _, l := range r.Links {
		if isLong {
			dst = AppendOrdered(dst, uint32(l.Source))
			dst = AppendOrdered(dst, uint32(l.Target))
		} else {
			dst = append(dst, byte(l.Source<<4|l.Target))
		}
	}
	return dst
}

// ReadRule decodes the rule at the start of data into r, reusing r's slices and
// leaving its source alone. It returns the length of the encoding.
func (m *Meta) ReadRule(data []byte, table int, r *grammar.Rule) (int, error) {
	u := Unpacker{Data: data}
	m.readParts(&u, &u, table, r)
	if u.Short {
		return 0, errRecord
	}
	return u.At, nil
}

// ruleParts is a rule's encoding in its four parts. The target includes the head and the shape.
type ruleParts struct{ target, values, estimates, links []byte }

func (p *ruleParts) size() int {
	return len(p.target) + len(p.values) + len(p.estimates) + len(p.links)
}

// ruleShape is what the start of an encoding says about the rest.
type ruleShape struct {
	dense, sparse, links int
	isLong               bool
}

// readParts decodes a rule, and sets Short if it is malformed. For a whole encoding, hot and cold are the same.
func (m *Meta) readParts(hot, cold *Unpacker, table int, r *grammar.Rule) (parts ruleParts) {
	start := hot.At
	shape := m.readTarget(hot, table, r)
	parts.target = hot.Data[start:hot.At]
	if hot.Short {
		return parts
	}
	start = cold.At
	m.readValues(cold, table, shape, r)
	parts.values = cold.Data[start:cold.At]

	start = hot.At
	m.readEstimates(hot, r)
	parts.estimates = hot.Data[start:hot.At]

	start = cold.At
	readLinks(cold, shape, r)
	parts.links = cold.Data[start:cold.At]
	return parts
}

func (m *Meta) readTarget(u *Unpacker, table int, r *grammar.Rule) ruleShape {
	usual := len(m.Tables[table].Dense)
	shape := ruleShape{dense: usual}
	head := u.Ordered()
	r.LHS = head >> 1
	if isUnusual := head&1 != 0; isUnusual {
		shape.dense = int(u.Ordered())
		shape.sparse = int(u.Ordered())
	}
	if int(r.LHS) >= len(m.Labels) || shape.dense > usual {
		u.Short = true
	}
	sizes := u.Byte()
	symbols := int(sizes >> 4)
	shape.links = int(sizes & 15)
	if sizes == longShape {
		shape.isLong = true
		symbols = u.count()
		shape.links = int(u.Ordered())
	}
	r.Target = r.Target[:0]
	for range symbols {
		v := u.Ordered()
		if v > longGap {
			r.Target = append(r.Target, grammar.Word.Of((v-longGap-1)&grammar.MaxID))
			continue
		}
		if v == longGap {
			v = u.Ordered()
		}
		r.Target = append(r.Target, grammar.Gap.Of(v&grammar.MaxID))
	}
	return shape
}

func (m *Meta) readValues(u *Unpacker, table int, shape ruleShape, r *grammar.Rule) {
	var values valueReader
	r.Dense = r.Dense[:0]
	for _, feature := range m.Tables[table].Dense[:shape.dense] {
		r.Dense = append(r.Dense, m.readValue(u, &values, feature))
	}
	r.Sparse = r.Sparse[:0]
	for len(r.Sparse) < shape.sparse && !u.Short {
		feature := u.Ordered()
		if int(feature) >= m.FeatureCount() {
			u.Short = true
			return
		}
		r.Sparse = append(r.Sparse, grammar.Value{Feature: feature, Value: m.readValue(u, &values, feature)})
	}
}

func (m *Meta) readEstimates(u *Unpacker, r *grammar.Rule) {
	r.Estimates = r.Estimates[:0]
	for range m.Spec.LMs {
		if m.Quantized {
			r.Estimates = append(r.Estimates, estimateStep*float32(u.Byte()))
		} else {
			r.Estimates = append(r.Estimates, u.Float())
		}
	}
}

func readLinks(u *Unpacker, shape ruleShape, r *grammar.Rule) {
	r.Links = r.Links[:0]
	for len(r.Links) < shape.links && !u.Short {
		if shape.isLong {
			r.Links = append(r.Links, grammar.Link{Source: uint16(u.Ordered()), Target: uint16(u.Ordered())})
		} else {
			b := uint16(u.Byte())
			r.Links = append(r.Links, grammar.Link{Source: b >> 4, Target: b & 15})
		}
	}
}

func (m *Meta) readValue(u *Unpacker, values *valueReader, feature uint32) float32 {
	if !m.Quantized {
		return values.read(u)
	}
	code := int(u.Byte())
	if int(feature) >= len(m.Features) {
		book := Unpacker{Data: m.pagedEntry(int(feature)).codebook}
		book.Bytes(4 * uint64(code))
		v := book.Float()
		u.Short = u.Short || book.Short
		return v
	}
	book := m.Features[feature].Codebook
	if code >= len(book) {
		u.Short = true
		return 0
	}
	return book[code]
}

// RuleLHS returns the left-hand side of an encoded rule.
func RuleLHS(encoded []byte) uint32 {
	u := Unpacker{Data: encoded}
	return u.Ordered() >> 1
}
