// Package arena has the containers of the decoder's hot loops. They hold no
// pointers and keep their memory when reset, so a warm worker allocates nothing.
package arena

// Entry is a heap's element: a priority and an index into the caller's data.
type Entry[K float32 | int32] struct {
	Key   K
	Value int32
}

// Heap is a binary max-heap; element 0 is the greatest.
type Heap[K float32 | int32] []Entry[K]

// Push adds an element.
func (h *Heap[K]) Push(key K, value int32) {
	*h = append(*h, Entry[K]{})
	h.raise(len(*h)-1, Entry[K]{key, value})
}

func (h Heap[K]) raise(i int, e Entry[K]) {
	for i > 0 && h[(i-1)/2].Key < e.Key {
		h[i], i = h[(i-1)/2], (i-1)/2
	}
	h[i] = e
}

// Pop removes and returns the greatest element.
func (h *Heap[K]) Pop() Entry[K] {
	all := *h
	top, last, rest := all[0], all[len(all)-1], all[:len(all)-1]
	if *h = rest; len(rest) == 0 {
		return top
	}
	// Sinking the hole to a leaf first halves the comparisons.
	i := 0
	for child := 1; child < len(rest); i, child = child, 2*child+1 {
		if child+1 < len(rest) && rest[child+1].Key > rest[child].Key {
			child++
		}
		rest[i] = rest[child]
	}
	rest.raise(i, last)
	return top
}
