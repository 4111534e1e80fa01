package extsort

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

// randomRecords have few distinct bytes and long shared starts, so there are
// ties within prefixes and between a record and its padding.
func randomRecords(random *rand.Rand, count int) [][]byte {
	records := make([][]byte, count)
	for i := range records {
		record := make([]byte, 15*random.IntN(4))
		for range random.IntN(8) {
			record = append(record, byte(random.IntN(3)*127))
		}
		if random.IntN(2000) == 0 {
			record = append(record, make([]byte, 2*fileBuffer)...)
		}
		records[i] = record
	}
	return records
}

func sorted(space *Space, records [][]byte) (out [][]byte, err error) {
	defer space.Wait()
	sorter := space.NewSorter()
	for _, record := range records {
		if err := sorter.Add(record); err != nil {
			return nil, err
		}
	}
	runs, err := sorter.Runs()
	if err != nil {
		return nil, err
	}
	if len(runs) > 2*maxFanIn {
		return nil, errors.New("the runs were not combined")
	}
	merged := Merge(runs)
	for merged.Next() {
		out = append(out, bytes.Clone(merged.Record))
	}
	return out, merged.Close()
}

func TestSortsAsTheStandardLibraryDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, memory := range []int64{1, 2000, 100_000, 10 << 20} {
		for _, threads := range []int{1, 3} {
			space := NewSpace(memory, threads, NewMemoryFile)
			for _, count := range []int{0, 1, 5000} {
				records := randomRecords(random, count)
				got, err := sorted(space, records)
				slices.SortFunc(records, bytes.Compare)
				if err != nil || !slices.EqualFunc(got, records, bytes.Equal) {
					t.Errorf("%d records in %d bytes on %d threads are out of order; %v", count, memory, threads, err)
				}
			}
		}
	}
}

func TestQuicksortFallsBackWhenTooDeep(t *testing.T) {
	var entries []entry
	for _, n := range rand.New(rand.NewPCG(2, 2)).Perm(500) {
		entries = append(entries, entry{prefix: prefix{uint64(n / 7), uint64(n % 7)}})
	}
	quicksort(entries, 2)
	for n, e := range entries {
		if e.prefix != (prefix{uint64(n / 7), uint64(n % 7)}) {
			t.Fatalf("entry %d is %v", n, e)
		}
	}
}

func TestAFailureInTheBackgroundIsReported(t *testing.T) {
	full := errors.New("disk full")
	records := randomRecords(rand.New(rand.NewPCG(3, 3)), 300)
	for _, failing := range []int64{1, 2, maxFanIn + 1, 300} {
		var files atomic.Int64
		space := NewSpace(1, 2, func() (*MemoryFile, error) {
			if files.Add(1) == failing {
				return nil, full
			}
			return NewMemoryFile()
		})
		if _, err := sorted(space, records); !errors.Is(err, full) {
			t.Errorf("the failure of file %d gives %v", failing, err)
		}
	}
}
