package arena

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTableIsAMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var table Table
	for round := range 6 {
		if round == 3 {
			table.generation = math.MaxUint32 // so that it wraps around
		}
		table.Reset()
		want := map[uint64]int32{}
		for fresh := range int32(3000) {
			key := Pair(r.IntN(40), r.IntN(40))
			old, known := want[key]
			if got, ok := table.Get(key); ok != known || ok && got != old {
				t.Fatalf("round %d: Get(%x) is %d, %t", round, key, got, ok)
			}
			if !known {
				want[key] = fresh
			}
			if got, added := table.Intern(key, fresh); got != want[key] || added == known {
				t.Fatalf("round %d: Intern(%x) is %d, %t", round, key, got, added)
			}
		}
	}
}

func TestHeapPopsTheGreatest(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var heap Heap[int32, int32]
	var sorted []int32
	for range 2000 {
		if key := r.Int32N(100); len(sorted) == 0 || r.IntN(5) < 3 {
			heap.Push(key, -key)
			sorted = append(sorted, key)
			slices.Sort(sorted)
			continue
		}
		want := sorted[len(sorted)-1]
		sorted = sorted[:len(sorted)-1]
		if got := heap.Pop(); got != (Entry[int32, int32]{want, -want}) {
			t.Fatalf("got %v, want the key %d", got, want)
		}
	}
}

func TestSortKeysSortByCostAndThenByIndex(t *testing.T) {
	infinity := float32(math.Inf(1))
	costs := []float32{3, -infinity, 0, -1e-30, 3, 1e-30, -2.5, infinity, -2.5, -7}
	var keys []SortKey
	var want []int32
	for i, cost := range costs {
		keys = append(keys, NewSortKey(cost, i))
		want = append(want, int32(i))
	}
	slices.Sort(keys)
	slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(costs[a], costs[b]) })
	for i, key := range keys {
		if key.Index() != want[i] {
			t.Errorf("place %d has %d, not %d", i, key.Index(), want[i])
		}
	}
}
