package arena

const bucketCount = 512

// Buckets is an approximate priority queue of the numbers 0, 1, 2, ... in which
// pushing and popping take constant time. Priorities are rounded to steps, and
// clamped to a fixed number of steps below a ceiling.
type Buckets struct {
	heads       [bucketCount]int32 // of each step's list, plus 1
	next        []int32            // by number: the rest of its list, as in heads
	top, bottom int                // the steps that may be in use
	ceiling     float32
	per         float32 // steps for each unit of priority
}

// Reset empties the queue.
func (b *Buckets) Reset(ceiling, step float32) {
	clear(b.heads[:b.bottom])
	b.next = b.next[:0]
	b.top = bucketCount
	b.bottom = 0
	b.ceiling = ceiling
	b.per = 1 / step
}

// Push adds the next number.
func (b *Buckets) Push(priority float32) {
	i := 0
	if steps := (b.ceiling - priority) * b.per; steps >= bucketCount {
		i = bucketCount - 1
	} else if steps > 0 {
		i = int(steps)
	}
	b.next = append(b.next, b.heads[i])
	b.heads[i] = int32(len(b.next))
	b.top = min(b.top, i)
	b.bottom = max(b.bottom, i+1)
}

// Pop removes a number of the highest step, if there is one and its priority may
// be at least floor.
func (b *Buckets) Pop(floor float32) (int32, bool) {
	for b.top < b.bottom && b.heads[b.top] == 0 {
		b.top++
	}
	if b.top >= b.bottom || b.top > 0 && (b.ceiling-floor)*b.per < float32(b.top) {
		return 0, false
	}
	n := b.heads[b.top] - 1
	b.heads[b.top] = b.next[n]
	return n, true
}
