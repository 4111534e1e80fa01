package forced

import (
	"cairn/decode/internal/arena"
	"cairn/decode/internal/rules"
)

// admitted lists, for each group, the rules that a target admits. They are few, and a
// group may be on many edges.
type admitted struct {
	set    *rules.Set
	target *Target

	ofGroup []arena.Range // by group, in list
	list    []rules.RuleID
}

// unlisted marks a group until it is asked for.
const unlisted = -1

func (a *admitted) reset(set *rules.Set, target *Target) {
	a.set = set
	a.target = target
	a.ofGroup = arena.Fill(a.ofGroup, len(set.Groups), arena.Range{To: unlisted})
	a.list = a.list[:0]
}

func (a *admitted) of(group rules.GroupID) []rules.RuleID {
	if a.ofGroup[group].To == unlisted {
		first := len(a.list)
		all := a.set.Groups[group].Rules
		for rule := all.From; rule < all.To; rule++ {
			if a.target.Admits(a.set.Target(rule)) {
				a.list = append(a.list, rule)
			}
		}
		a.ofGroup[group] = arena.Since(a.list, first)
	}
	return arena.Part(a.list, a.ofGroup[group])
}
