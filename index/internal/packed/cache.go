package packed

import (
	"math/bits"
	"sync"
	"sync/atomic"
)

const (
	// ways is the number of slots that a block may be in. They share a cache line
	// of the processor.
	ways     = 4
	slotSize = 16
	// bytesPerSlot is small enough that blocks seldom compete for the same slots.
	bytesPerSlot = 384
	// blockOverhead is the size of a block's struct and its header.
	blockOverhead = 96 + headerSize
)

// blockID names a block or a page within a cache. It is never 0.
type blockID uint64

func newBlockID(table uint8, isPage bool, number uint32) blockID {
	id := 1<<41 | blockID(table)<<33 | blockID(number)
	if isPage {
		id |= 1 << 32
	}
	return id
}

// Cache keeps blocks within a budget of bytes, for any number of goroutines.
// Finding a block takes no lock. Blocks never change, so one that is evicted
// stays valid for whoever holds it.
//
// Eviction is by the clock algorithm: a hand goes round the slots, and takes the
// blocks that have not been used since it last passed.
type Cache struct {
	sets [][ways]slot

	mu           sync.Mutex // for changes
	size, budget int64
	hand         int
}

type slot struct {
	// id repeats the block's, so that a search need not visit other blocks.
	id    atomic.Uint64
	block atomic.Pointer[block]
}

// NewCache returns a cache of budget bytes.
func NewCache(budget int64) *Cache {
	sets := max(budget/bytesPerSlot/ways, 1)
	return &Cache{sets: make([][ways]slot, sets), budget: budget - sets*ways*slotSize}
}

func (b *block) cost() int64 { return int64(cap(b.bits)) + blockOverhead }

func (c *Cache) setOf(id blockID) *[ways]slot {
	i, _ := bits.Mul64(uint64(id)*0x9e3779b97f4a7c15, uint64(len(c.sets)))
	return &c.sets[i]
}

func (c *Cache) get(id blockID) *block {
	set := c.setOf(id)
	for way := range set {
		if set[way].id.Load() != uint64(id) {
			continue
		}
		b := set[way].block.Load()
		if b == nil || b.id != id {
			return nil // it is being replaced
		}
		if !b.used.Load() { // a store would take the line from other cores each time
			b.used.Store(true)
		}
		return b
	}
	return nil
}

func (c *Cache) put(b *block) {
	if b.cost() > c.budget {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.size+b.cost() > c.budget {
		c.advanceHand()
	}
	s := chooseSlot(c.setOf(b.id), b.id)
	c.empty(s)
	s.block.Store(b)
	s.id.Store(uint64(b.id))
	c.size += b.cost()
}

// chooseSlot prefers the slot where another goroutine has just put the same
// block, then a free one, then one whose block was not used lately.
func chooseSlot(set *[ways]slot, id blockID) *slot {
	var free, unused *slot
	for way := range set {
		s := &set[way]
		switch b := s.block.Load(); {
		case b == nil:
			free = s
		case b.id == id:
			return s
		case !b.used.Load():
			unused = s
		}
	}
	switch {
	case free != nil:
		return free
	case unused != nil:
		return unused
	}
	return &set[id%ways]
}

// Clear evicts every block.
func (c *Cache) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range c.sets {
		for way := range ways {
			c.empty(&c.sets[i][way])
		}
	}
}

func (c *Cache) advanceHand() {
	c.hand = (c.hand + 1) % len(c.sets)
	for way := range ways {
		s := &c.sets[c.hand][way]
		b := s.block.Load()
		switch {
		case b == nil:
		case b.used.Load():
			b.used.Store(false)
		default:
			c.empty(s)
		}
	}
}

func (c *Cache) empty(s *slot) {
	if b := s.block.Load(); b != nil {
		c.size -= b.cost()
		s.id.Store(0)
		s.block.Store(nil)
	}
}
