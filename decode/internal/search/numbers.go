package search

// Numbers are all the fitted numbers of the search auto. Six stand in three formulas, whose terms
// the comment on Guided defines. The other five are described at their fields. Scores are in LM units,
// and the width follows from the pop limit.
//
//	margin   = width × Margin                                                       of the forest
//	room     = margin + width × Room − Deficit × deficit − Surprise × surprise      of a node
//	prospect = estimate + hope − Toll × ln(edge's place × rule's place)             of a point
//	           − HypothesisToll × ln(each hypothesis' place) − stretch
//
// A place is a rank, from 1, among the node's edges, the group's rules or a tail's hypotheses. The stretch
// is how much variety.go has added to the distances of the point's hypotheses from the best hypotheses.
// In the room, the margin is the forest's present margin, and at most widestMargin.
//
// A number that is 0 turns its term off. Command fit, in this package's folder, fits them.
type Numbers struct {
	Margin                  float32
	Room, Deficit, Surprise float32
	Toll, HypothesisToll    float32

	// A corner's hope is CornerHope for each gap.
	CornerHope float32
	// A hypothesis' distance behind a better one grows by the share BothEnds if the two have the same
	// first and last word, and by the share OneEnd if they have one of these words in common.
	BothEnds, OneEnd float32
	// A node keeps the hypotheses that are within this share of its room.
	Kept float32
	// A node's room shrinks by Crowding whenever it has scored as many points as the pop limit.
	// That bounds the work where scores tie.
	Crowding float32
}

// Fitted returns the numbers that suit the development sets. Room is set so that the pop
// limit 1000 reaches Moses' mean score, on the development sets and in the acceptance tests.
func Fitted() Numbers {
	return Numbers{
		Margin: 7.8,
		Room:   2.5, Deficit: 0.9, Surprise: 0.6,
		Toll: 0.85, HypothesisToll: 1.6,
		CornerHope: 1.2, BothEnds: 1, OneEnd: 0.3, Kept: 0.55, Crowding: 0.2,
	}
}
