package extract

import (
	"bytes"
	"cmp"
	"iter"
	"math"
	"slices"

	"cairn/compile/corpus/internal/bitext"
	"cairn/index/links"
)

// The numbers of a counted rule's record, by their places. The totals are added one at a time.
const (
	countPlace = iota
	instancesPlace
	// The logarithms of its lexical weights are by side from here.
	weightPlace
	_
	targetTotalPlace
	sourceTotalPlace
)

// tolerance is how close two counts must be to be taken for equal, since they are sums of fractions.
const tolerance = 1e-5

// counter merges the sorted instances of each rule.
type counter struct {
	lexicon *lexicon
	// instances counts the instances of the rule at hand.
	instances int

	// variants holds the rule's instances so far, one for each different list of links.
	variants []variant
	data     []byte // which they are parts of
	// Scratch memory:
	leaves            [2][]symbol
	links, otherLinks []bitext.Link
	numbers, out      []byte
}

type variant struct {
	record
	count float64
}

// count yields a record for each rule, which starts with its target as an instance's record does.
func (c *counter) count(instances iter.Seq[[]byte]) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for data := range instances {
			r := parseRecord(data, bitext.Target)
			if len(c.variants) > 0 && !bytes.HasPrefix(c.data, data[:r.ruleSize()]) && !yield(c.finish()) {
				return
			}
			if len(c.variants) == 0 || !bytes.Equal(r.links, c.variants[len(c.variants)-1].links) {
				start := len(c.data)
				c.data = append(c.data, data...)
				c.variants = append(c.variants, variant{record: parseRecord(c.data[start:], bitext.Target)})
			}
			c.instances++
			c.variants[len(c.variants)-1].count += 1 / floatAt(r.numbers, countPlace)
		}
		if len(c.variants) > 0 {
			yield(c.finish())
		}
	}
}

// finish returns the record of the rule at hand, and forgets the rule.
func (c *counter) finish() []byte {
	count := 0.0
	for _, v := range c.variants {
		count += v.count
	}
	r := c.variants[0].record
	for side, list := range r.sides {
		c.leaves[side] = slices.DeleteFunc(decodeList(c.leaves[side], list), func(s symbol) bool { return !s.isLeaf() })
	}
	c.numbers = appendFloat(c.numbers[:0], count)
	c.numbers = appendFloat(c.numbers, float64(c.instances))
	c.instances = 0
	for _, side := range []bitext.Side{bitext.Source, bitext.Target} {
		r.links = c.commonest(side).links // so the links that are commonest for the target stay
		c.links = sortedLinks(c.links, r.links, side)
		c.numbers = appendFloat(c.numbers, c.lexicon.logWeight(side, c.leaves, c.links))
	}
	r.numbers = c.numbers
	c.out = r.appendTo(c.out[:0], bitext.Target)
	c.variants = c.variants[:0]
	c.data = c.data[:0]
	return c.out
}

func sortedLinks(into []bitext.Link, list []byte, side bitext.Side) []bitext.Link {
	into = decodeLinks(into, list)
	if side == bitext.Source {
		links.Sort(into, side)
	}
	return into
}

// commonest returns the variant whose links give a side its lexical weight.
func (c *counter) commonest(side bitext.Side) *variant {
	best := &c.variants[0]
	for i := 1; i < len(c.variants); i++ {
		v := &c.variants[i]
		if lead := v.count - best.count; lead > tolerance || lead > -tolerance && c.winsTie(v, best, side) {
			best = v
		}
	}
	return best
}

// winsTie decides as Moses does. At the first word of a side where the two differ, the variant
// with a later link wins, or else the one with more.
func (c *counter) winsTie(a, b *variant, side bitext.Side) bool {
	c.links = sortedLinks(c.links, a.links, side)
	c.otherLinks = sortedLinks(c.otherLinks, b.links, side)
	return slices.CompareFunc(c.links, c.otherLinks, func(a, b bitext.Link) int {
		return cmp.Or(b[side]-a[side], a[side.Other()]-b[side.Other()])
	}) > 0
}

// goodTuring lowers small counts (Foster et al. 2006). If n(c) rules have the count c, rounded
// up, then such a count is multiplied by
//
//	(c + 1) n(c + 1) / (c n(c))
//
// As in Moses, the factors never fall with c and are at most 1, and counts above 8 stay as they are.
type goodTuring [maxDiscounted + 2]float64 // n, by c

const maxDiscounted = 8

func roundedUp(count float64) int { return int(math.Ceil(count - tolerance)) }

func (g *goodTuring) add(count float64) {
	if c := roundedUp(count); c < len(g) {
		g[c]++
	}
}

// factors holds the discount factor of each count, rounded up.
type factors [maxDiscounted + 1]float64

func (g *goodTuring) factors() (f factors) {
	const leastFactor, pseudoRules = 0.01, 0.1
	f[0] = leastFactor
	for c := 1; c < len(f); c++ {
		factor := float64(c+1) * (g[c+1] + pseudoRules) / (float64(c) * (g[c] + pseudoRules))
		f[c] = max(min(factor, 1), f[c-1])
	}
	return f
}

func (f *factors) discounted(count float64) float64 {
	if c := roundedUp(count); c < len(f) {
		return count * f[c]
	}
	return count
}
