package index

import "sync"

const (
	cacheShards = 8
	// entryOverhead is what an entry, its place in the map and an allocation's rounding cost.
	entryOverhead = 96
)

// cache keeps records across sentences within a budget of bytes. Records are
// immutable, so one that is evicted stays valid for whoever holds it.
type cache [cacheShards]shard

// shard evicts by the clock algorithm: a hand goes round the entries, and takes the entries that
// have not been used since it last passed.
type shard struct {
	mu           sync.Mutex
	places       map[uint64]int // by key, in entries
	entries      []cacheEntry
	free         []int // the places of the entries that have no record
	hand         int
	size, budget int
}

type cacheEntry struct {
	key    uint64
	record []byte
	state  entryState
}

type entryState uint8

const (
	entryFree entryState = iota
	entryUnused
	entryUsed
)

func costOf(record []byte) int { return len(record) + entryOverhead }

func newCache(budget int64) *cache {
	c := new(cache)
	for i := range c {
		c[i].places = map[uint64]int{}
		c[i].budget = int(budget / cacheShards)
	}
	return c
}

func (c *cache) get(key uint64) ([]byte, bool) {
	s := &c[key%cacheShards]
	s.mu.Lock()
	defer s.mu.Unlock()
	place, ok := s.places[key]
	if !ok {
		return nil, false
	}
	s.entries[place].state = entryUsed
	return s.entries[place].record, true
}

func (c *cache) put(key uint64, record []byte) {
	s := &c[key%cacheShards]
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, present := s.places[key]; present || costOf(record) > s.budget {
		return
	}
	s.size += costOf(record)
	for s.size > s.budget {
		s.advanceHand()
	}
	place := s.freePlace()
	s.entries[place] = cacheEntry{key, record, entryUnused}
	s.places[key] = place
}

func (s *shard) advanceHand() {
	s.hand = (s.hand + 1) % len(s.entries)
	switch e := &s.entries[s.hand]; e.state {
	case entryFree:
	case entryUsed:
		e.state = entryUnused
	case entryUnused:
		s.size -= costOf(e.record)
		delete(s.places, e.key)
		s.free = append(s.free, s.hand)
		*e = cacheEntry{}
	}
}

func (s *shard) freePlace() int {
	if len(s.free) == 0 {
		s.entries = append(s.entries, cacheEntry{})
		return len(s.entries) - 1
	}
	last := len(s.free) - 1
	place := s.free[last]
	s.free = s.free[:last]
	return place
}

func (c *cache) clear() {
	for i := range c {
		s := &c[i]
		s.mu.Lock()
		s.places = map[uint64]int{}
		s.entries = nil
		s.free = nil
		s.size = 0
		s.mu.Unlock()
	}
}
