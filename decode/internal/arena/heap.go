// Package arena has the containers of the decoder's hot loops. They hold no
// pointers and keep their memory when reset, so a warm worker allocates nothing.
package arena

// Entry is a heap's element: a priority and an index into the caller's data.
type Entry[K ~float32 | ~int32, V ~int32] struct {
	Key   K
	Value V
}

// Heap is a binary max-heap; element 0 is the greatest.
type Heap[K ~float32 | ~int32, V ~int32] []Entry[K, V]

// Push adds an element.
func (h *Heap[K, V]) Push(key K, value V) {
	*h = append(*h, Entry[K, V]{})
	h.raise(len(*h)-1, Entry[K, V]{key, value})
}

// raise puts e at place i or, while it is greater than the parent, further up.
func (h Heap[K, V]) raise(i int, e Entry[K, V]) {
	for i > 0 && h[(i-1)/2].Key < e.Key {
		parent := (i - 1) / 2
		h[i] = h[parent]
		i = parent
	}
	h[i] = e
}

// Pop removes and returns the greatest element.
func (h *Heap[K, V]) Pop() Entry[K, V] {
	all := *h
	top := all[0]
	last := all[len(all)-1]
	rest := all[:len(all)-1]
	*h = rest
	if len(rest) == 0 {
		return top
	}
	// Sinking the hole to a leaf first halves the comparisons.
	hole := 0
	for child := 1; child < len(rest); child = 2*hole + 1 {
		if child+1 < len(rest) && rest[child+1].Key > rest[child].Key {
			child++
		}
		rest[hole] = rest[child]
		hole = child
	}
	rest.raise(hole, last)
	return top
}
