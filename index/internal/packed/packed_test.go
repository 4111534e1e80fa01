package packed

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

type testFile struct {
	data     []byte
	reads    int
	failures []error
}

func (f *testFile) ReadAt(p []byte, offset int64) (int, error) {
	f.reads++
	return bytes.NewReader(f.data).ReadAt(p, offset)
}

func (f *testFile) Fail(err error) { f.failures = append(f.failures, err) }

func write(t *testing.T, rows []Row, shift uint8, cache *Cache) (*Table, *testFile) {
	t.Helper()
	var out bytes.Buffer
	w := NewWriter(&out, 0, shift)
	for _, row := range rows {
		if err := w.Add(row); err != nil {
			t.Fatal(err)
		}
	}
	index, err := w.EndTable()
	if err != nil {
		t.Fatal(err)
	}
	file := &testFile{data: out.Bytes()}
	table, err := Open(file, index, cache, 0)
	if err != nil {
		t.Fatal(err)
	}
	return table, file
}

func TestABlockByteByByte(t *testing.T) {
	got := appendBlock(nil, []Row{{Key: 5, Values: [Values]uint32{1003}}, {Key: 6}, {Key: 9, Values: [Values]uint32{1001}}})
	want := slices.Concat(
		[]byte{4, 0, 0, 0, 3},       // the keys have the base 4 and three bits
		[]byte{0xe8, 0x03, 0, 0, 2}, // the first value has the base 1000 and two bits
		make([]byte, 3*columnSize),  // the others are all 0
		[]byte{0b01_010_001},        // the keys 1, 2 and the low bits of 5
		[]byte{0b01_00_11_1},        // its high bit, then the values 3, 0 and 1
	)
	if !bytes.Equal(got, want) {
		t.Errorf("got\n% x\nwant\n% x", got, want)
	}
}

func randomNumber(random *rand.Rand) uint32 { return random.Uint32() >> random.IntN(33) }

// randomRows returns runs of rows with ascending keys, and where each run ends.
func randomRows(random *rand.Rand) (rows []Row, ends []uint32) {
	for range 20 {
		keys := make([]uint32, random.IntN(1<<random.IntN(9)))
		for i := range keys {
			keys[i] = randomNumber(random)
		}
		slices.Sort(keys)
		for _, key := range keys {
			rows = append(rows, Row{key, [Values]uint32{randomNumber(random), 0, 7, 1<<31 + random.Uint32N(9)}})
		}
		ends = append(ends, uint32(len(rows)))
	}
	return rows, ends
}

func TestFindAgreesWithALinearSearch(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		rows, ends := randomRows(random)
		table, file := write(t, rows, uint8(seed%8), NewCache(1<<random.IntN(18)))
		first := uint32(0)
		for _, end := range ends {
			for n := first; n < end; n++ {
				if got, ok := table.Row(n); !ok || got != rows[n] {
					t.Fatalf("seed %d: row %d is %v, not %v", seed, n, got, rows[n])
				}
				key := rows[n].Key + random.Uint32N(3) - 1
				want := end - 1
				for want+1 > first && rows[want].Key != key {
					want--
				}
				got, row, ok := table.Find(first, end, key)
				if ok != (want+1 > first) || ok && (got != want || row != rows[want]) {
					t.Fatalf("seed %d: key %d is found at %d, %v, not at %d", seed, key, got, ok, want)
				}
			}
			first = end
		}
		if _, ok := table.Row(first); ok || file.failures != nil {
			t.Fatalf("seed %d: there is a row beyond the end, or %v", seed, file.failures)
		}
	}
}

func TestEveryFlippedBitIsNoticed(t *testing.T) {
	rows, _ := randomRows(rand.New(rand.NewPCG(1, 2)))
	rows = rows[:21]
	table, file := write(t, rows, 2, NewCache(0))
	for bit := range 8 * len(file.data) {
		file.data[bit/8] ^= 1 << (bit % 8)
		file.failures = nil
		for n, want := range rows {
			if got, ok := table.Row(uint32(n)); ok && got != want {
				t.Fatalf("with bit %d flipped, row %d is %v", bit, n, got)
			}
		}
		if file.failures == nil {
			t.Fatalf("bit %d is not checked", bit)
		}
		file.data[bit/8] ^= 1 << (bit % 8)
	}
}

func TestTheCacheKeepsItsBudgetAndItsHotBlocks(t *testing.T) {
	const budget = 100_000
	rows := make([]Row, 200_000)
	for i := range rows {
		rows[i] = Row{Key: uint32(i), Values: [Values]uint32{uint32(i) * 2654435761}}
	}
	cache := NewCache(budget)
	table, file := write(t, rows, 7, cache)
	hotReads := 0
	for n := uint32(0); n < table.Rows(); n += 128 {
		table.Row(n)
		before := file.reads
		table.Row(0)
		hotReads += file.reads - before
	}
	held := int64(len(cache.sets) * ways * slotSize)
	for set := range cache.sets {
		for way := range ways {
			if b := cache.sets[set][way].block.Load(); b != nil {
				held += b.cost()
			}
		}
	}
	if held > budget || held < budget*3/4 || hotReads > 0 {
		t.Errorf("the cache holds %d bytes, and the hot block was read again %d times", held, hotReads)
	}
}

// FuzzBlock checks that a block which parses is safe to read.
func FuzzBlock(f *testing.F) {
	f.Add(appendBlock(nil, []Row{{Key: 1}, {Key: 8, Values: [Values]uint32{1, 2, 3, 1 << 31}}}), uint8(1))
	f.Fuzz(func(t *testing.T, data []byte, last uint8) {
		b := parseBlock(1, slices.Grow(slices.Clone(data), padding), uint32(last)+1)
		for i := uint32(0); b != nil && i <= uint32(last); i++ {
			b.readValues(i, &Row{})
			if found := b.floor(0, uint32(last), b.key(i)); found > uint32(last) {
				t.Fatalf("row %d is beyond the block", found)
			}
		}
	})
}
