package rules

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"cairn/index"
)

// A list is stored in the order of the compiled weights. Under others, any of its rules may
// be among the best, so all must be read. The lists of frequent words have thousands, and
// nearly every sentence needs them. So a long list's best rules are kept, as its shortlist.

// maxShortlistBytes is the size at which all shortlists are forgotten.
const maxShortlistBytes = 4 << 20

// shortlists holds encoded rules, by the first page of their list.
type shortlists struct {
	byPage map[uint32][]byte
	bytes  int
}

func (s *shortlists) add(page uint32, best []candidate) {
	if s.byPage == nil || s.bytes > maxShortlistBytes {
		*s = shortlists{byPage: map[uint32][]byte{}}
	}
	var encoded []byte
	for i := range best {
		encoded = append(encoded, best[i].place.Encoded()...)
	}
	s.byPage[page] = encoded
	s.bytes += cap(encoded)
}

// readReweighted returns the best rules of a node's list, in order; all of them, if limit is 0.
func (t *storedTables) readReweighted(n NodeID, stored *index.List, limit int) []candidate {
	page, isLong := stored.FirstPage()
	if shortlist, ok := t.shortlists.byPage[page]; ok && isLong {
		return t.read(n, new(index.ListOf(shortlist)), 0)
	}
	list := t.set.loading[:0]
	worst := float32(math.Inf(-1)) // of the rules that are within the limit so far
	for c, ok := t.next(n, stored); ok; c, ok = t.next(n, stored) {
		if c.Estimate < worst {
			continue
		}
		list = append(list, t.withTarget(c))
		if limit > 0 && len(list)/2 >= limit {
			list = keepBest(list, limit)
			worst = list[limit-1].Estimate
		}
	}
	list = keepBest(list, limit)
	t.set.loading = list
	if isLong && limit > 0 && t.set.Reader.Err() == nil {
		t.shortlists.add(page, list)
	}
	return list
}

// keepBest sorts rules as the compiler would, and cuts them to a limit, unless the limit is 0.
func keepBest(list []candidate, limit int) []candidate {
	slices.SortFunc(list, func(a, b candidate) int {
		if a.Estimate != b.Estimate {
			return cmp.Compare(b.Estimate, a.Estimate)
		}
		return bytes.Compare(a.place.Encoded(), b.place.Encoded())
	})
	if limit > 0 && len(list) > limit {
		return list[:limit]
	}
	return list
}
