package index

import (
	"slices"
	"testing"
)

func TestRankUnary(t *testing.T) {
	// 0 -> 1 -> 2 -> 1, and 3 -> 0.
	ranks := RankUnary(5, map[[2]uint32]bool{{0, 1}: true, {1, 2}: true, {2, 1}: true, {3, 0}: true})
	if ranks[1] != ranks[2] || ranks[0] <= ranks[1] || ranks[3] <= ranks[0] || slices.Contains(ranks[:4], ranks[4]) {
		t.Errorf("got %v", ranks)
	}
}
