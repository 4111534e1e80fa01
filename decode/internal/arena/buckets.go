package arena

const bucketCount = 512

// Buckets is an approximate priority queue of the numbers 0, 1, 2, ... in which
// pushing and popping take constant time. Priorities are rounded to steps, and
// clamped to a fixed number of steps below a ceiling.
type Buckets struct {
	heads        [bucketCount]int32 // of each step's list, plus 1
	next         []int32
	top, bottom  int // the steps that may be in use
	ceiling, per float32
}

// Reset empties the queue.
func (b *Buckets) Reset(ceiling, step float32) {
	clear(b.heads[:b.bottom])
	b.next, b.top, b.bottom, b.ceiling, b.per = b.next[:0], bucketCount, 0, ceiling, 1/step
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
	b.heads[i], b.top, b.bottom = int32(len(b.next)), min(b.top, i), max(b.bottom, i+1)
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
