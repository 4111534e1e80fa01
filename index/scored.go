package index

import "cairn/index/grammar"

// A scored rule is a rule on its way to Writer.AddScored. It is never stored. It starts with the rule's
// encoding, and so sorts as the encoding does. Its trailer lets the writer, which has one thread, cut the
// encoding into its hot and cold parts without decoding it:
//
//	scored  = encoding trailer byte(size of the trailer)
//	trailer = score ord(end of the target) ord(end of the values) ord(end of the estimates)

// AppendScoredRule appends r as Writer.AddScored takes it. The score leaves out the language models.
func (m *Meta) AppendScoredRule(dst []byte, table int, r *grammar.Rule, score float32) []byte {
	dst, ends := m.appendParts(dst, table, r)
	trailerStart := len(dst)
	dst = AppendFloat(dst, score)
	dst = AppendOrdered(dst, ends.target)
	dst = AppendOrdered(dst, ends.values)
	dst = AppendOrdered(dst, ends.estimates)
	return append(dst, byte(len(dst)-trailerStart))
}

// cutScored undoes AppendScoredRule, and reports whether the bytes can have come from it.
func cutScored(scored []byte) (parts ruleParts, score float32, ok bool) {
	last := len(scored) - 1
	if last < 0 || int(scored[last]) > last {
		return parts, 0, false
	}
	encoding := scored[:last-int(scored[last])]
	trailer := Unpacker{Data: scored[len(encoding):last]}
	score = trailer.Float()
	ends := partEnds{target: trailer.Ordered(), values: trailer.Ordered(), estimates: trailer.Ordered()}
	if trailer.Short || ends.target > ends.values || ends.values > ends.estimates || uint64(ends.estimates) > uint64(len(encoding)) {
		return parts, 0, false
	}
	return ruleParts{
		target:    encoding[:ends.target],
		values:    encoding[ends.target:ends.values],
		estimates: encoding[ends.values:ends.estimates],
		links:     encoding[ends.estimates:],
	}, score, true
}
