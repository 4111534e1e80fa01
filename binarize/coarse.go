package binarize

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Subset chooses a coarse grammar by voting (§5.1): the nl symbols that lexical
// rules need most often, and the symbols that build the nu most frequent
// non-lexical right-hand sides. The result is indexed by symbol id; a rule is in
// the coarse grammar when all of its symbols are.
func (p *Plan) Subset(nl, nu int) []bool {
	chosen := make([]bool, p.labels+len(p.Rules))
	// each visits a symbol and all that it is built from.
	var each func(symbol uint32, visit func(uint32))
	each = func(symbol uint32, visit func(uint32)) {
		visit(symbol)
		if int(symbol) >= p.labels {
			rule := p.Rules[int(symbol)-p.labels]
			each(rule.Left, visit)
			each(rule.Right, visit)
		}
	}
	choose := func(symbol uint32) { chosen[symbol] = true }

	tally := map[uint32]int64{}
	for seq, n := range p.survey.symbols {
		each(p.id(seq), func(symbol uint32) { tally[symbol] += *n })
	}
	for _, symbol := range top(tally, nl) {
		each(symbol, choose)
	}
	yields := map[sequence]int64{}
	for seq, n := range p.survey.yields {
		yields[seq] = *n
	}
	for _, seq := range top(yields, nu) {
		rule := p.halves(seq)
		each(rule.Left, choose)
		each(rule.Right, choose)
	}
	return chosen
}

func top[K cmp.Ordered](tally map[K]int64, n int) []K {
	keys := slices.SortedFunc(maps.Keys(tally), func(a, b K) int {
		return cmp.Or(cmp.Compare(tally[b], tally[a]), cmp.Compare(a, b))
	})
	return keys[:min(n, len(keys))]
}

// Cluster maps each label to the first label of its class (§5). The labels that
// classes leaves out form one class, the paper's X.
func Cluster(labels []string, classes map[string]string) []int32 {
	first := map[string]int32{}
	out := make([]int32, len(labels))
	for i, label := range labels {
		if _, seen := first[classes[label]]; !seen {
			first[classes[label]] = int32(i)
		}
		out[i] = first[classes[label]]
	}
	return out
}

// PennClasses returns seven classes of the Penn Treebank's part-of-speech tags.
func PennClasses() map[string]string {
	classes := map[string]string{}
	for class, tags := range map[string]string{
		"noun":        "NN NNS NNP NNPS PRP WP EX FW CD",
		"verbal":      "VB VBD VBG VBN VBP VBZ MD",
		"adjective":   "JJ JJR JJS",
		"adverb":      "RB RBR RBS RP WRB UH",
		"determiner":  "DT PDT WDT PRP$ WP$ POS",
		"connective":  "IN TO CC",
		"punctuation": ". , COMMA : `` '' &apos;&apos; -LRB- -RRB- # $ SYM LS",
	} {
		for tag := range strings.FieldsSeq(tags) {
			classes[tag] = class
		}
	}
	return classes
}

// Projected returns the number of symbols that are left when each label is
// replaced by its class.
func (p *Plan) Projected(classes []int32) int {
	ids := map[Binary]uint32{}
	projection := make([]uint32, 0, p.labels+len(p.Rules))
	add := func(rule Binary) {
		if _, seen := ids[rule]; !seen {
			ids[rule] = uint32(len(ids) + 1)
		}
		projection = append(projection, ids[rule])
	}
	for _, class := range classes {
		add(Binary{Left: uint32(class)})
	}
	for _, rule := range p.Rules {
		add(Binary{projection[rule.Left], projection[rule.Right]})
	}
	return len(ids)
}
