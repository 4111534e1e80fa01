package parse

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/forest"
)

// ckyOutside finds the edges of a cell again, from the matches that cky has kept. See outside.go.
type ckyOutside struct {
	unpacker
	parser *cky[Viterbi]
}

// Expand implements forest.Chart.
func (e *ckyOutside) Expand(item forest.Item, b *forest.Builder) {
	start := int(item.Start)
	end := int(item.End)
	e.builder = b
	e.offerUnary(start, end)
	eachPackedEdge(e.parser, &b.Wants, start, end, func(edge packedEdge) { e.unpack(edge, &e.parser.rows[edge.row].prefixes) })
}

// eachPackedEdge visits the packed edges over a span that are within the slack. It undoes the binary
// phase. The body of a rule starts at some split point, so the rule is a match of an anchor in that row.
// A rule with no lead starts at the span's own start.
func eachPackedEdge(p *cky[Viterbi], wants *forest.Wants, start, end int, visit func(packedEdge)) {
	for split := start; split < end; split++ {
		anchors := p.rows[split].list
		p.meter.Tick(1 + len(anchors)/2)
		for len(anchors) > 0 {
			same := anchors[:anchors[0].alike]
			anchors = anchors[len(same):]
			limits := &p.limits[same[0].table]
			lacksLead := same[0].lead != noSymbol
			if lacksLead != (split > start) || !limits.rule.allows(start, end) || !limits.startsAt(start) {
				continue
			}
			for i := range same {
				if wants.Slack(uint32(same[i].lhs)) > 0 {
					eachMatch(p, wants, &same[i], gap{same[i].lead, int16(start), int16(split)}, end, visit)
				}
			}
		}
	}
}

// eachMatch visits the packed edges that one anchor's matches make with a lead, up to an end.
// The anchor's column has the value of its best match, so one test rules out most anchors whole.
func eachMatch(p *cky[Viterbi], wants *forest.Wants, a *anchor, lead gap, end int, visit func(packedEdge)) {
	table := a.table
	split := int(lead.end)
	leadValue := one[Viterbi]()
	inside := p.inside(a.lhs, int(lead.start), end)
	if a.lead != noSymbol {
		best := p.finished.value(a.column, end)
		if best == zero[Viterbi]() {
			return
		}
		leadValue = p.gapValue(table, a.lead, int(lead.start), split)
		if lossOf(inside, leadValue+best) >= wants.Slack(uint32(a.lhs)) {
			return
		}
	}
	row := &p.rows[split]
	matches := arena.Part(row.matches, a.matches)
	for i := range matches {
		m := &matches[i]
		if end < int(m.ends.lo) || end >= int(m.ends.hi) {
			continue
		}
		v := m.value
		if m.trail != noSymbol {
			v += p.finished.value(m.ends, end)
		}
		if loss := lossOf(inside, leadValue+v); loss < wants.Slack(uint32(a.lhs)) {
			trail := gap{m.trail, row.prefixes.ends[m.last].at, int16(end)}
			visit(packedEdge{table: table, group: m.group, lead: lead, trail: trail, row: split, last: m.last, loss: loss})
		}
	}
}
