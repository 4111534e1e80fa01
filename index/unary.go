package index

import "slices"

// RankUnary returns Meta.UnaryRank for some unary rules, each a left-hand side and a
// gap. It numbers their strongly connected components (Tarjan's algorithm).
func RankUnary(labels int, rules map[[2]uint32]bool) []uint32 {
	if len(rules) == 0 {
		return nil
	}
	gaps := make([][]uint32, labels)
	for rule := range rules {
		gaps[rule[0]] = append(gaps[rule[0]], rule[1])
	}
	ranks := make([]uint32, labels)
	place := make([]int, labels) // in stack, from 1
	var stack []uint32
	var next uint32
	var visit func(label uint32) int
	visit = func(label uint32) int {
		if ranks[label] != 0 {
			return labels + 1
		}
		if place[label] != 0 {
			return place[label]
		}
		stack = append(stack, label)
		place[label] = len(stack)
		low := len(stack)
		slices.Sort(gaps[label])
		for _, gap := range gaps[label] {
			low = min(low, visit(gap))
		}
		if low == place[label] {
			next++
			for _, member := range stack[low-1:] {
				ranks[member] = next
			}
			stack = stack[:low-1]
		}
		return low
	}
	for label := range labels {
		visit(uint32(label))
	}
	return ranks
}
