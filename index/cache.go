package index

import "sync"

const (
	cacheShards = 8
	// entryOverhead is what a map entry and an allocation's rounding cost.
	entryOverhead = 96
)

// cache keeps records across sentences within a budget of bytes. Records are
// immutable, so one that is evicted stays valid for whoever holds it.
type cache [cacheShards]shard

// shard evicts by generations: when the young one fills half the budget, the
// old one is dropped. A hit in the old one moves the record to the young one.
type shard struct {
	mu           sync.Mutex
	young, old   map[uint64][]byte
	size, budget int
}

func newCache(budget int64) *cache {
	c := new(cache)
	for i := range c {
		c[i].young, c[i].old, c[i].budget = map[uint64][]byte{}, map[uint64][]byte{}, int(budget/cacheShards/2)
	}
	return c
}

func (c *cache) get(key uint64) ([]byte, bool) {
	s := &c[key%cacheShards]
	s.mu.Lock()
	defer s.mu.Unlock()
	record, ok := s.young[key]
	if !ok {
		if record, ok = s.old[key]; ok {
			s.add(key, record)
		}
	}
	return record, ok
}

func (c *cache) put(key uint64, record []byte) {
	s := &c[key%cacheShards]
	s.mu.Lock()
	defer s.mu.Unlock()
	s.add(key, record)
}

func (s *shard) add(key uint64, record []byte) {
	cost := len(record) + entryOverhead
	if cost > s.budget {
		return
	}
	if s.size += cost; s.size > s.budget {
		clear(s.old)
		s.young, s.old, s.size = s.old, s.young, cost
	}
	s.young[key] = record
}

func (c *cache) clear() {
	for i := range c {
		s := &c[i]
		s.mu.Lock()
		s.young = map[uint64][]byte{}
		s.old = map[uint64][]byte{}
		s.size = 0
		s.mu.Unlock()
	}
}
