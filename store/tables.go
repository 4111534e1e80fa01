package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/cockroachdb/pebble/sstable"
)

// A builder's records go to its sstables in batches. One batch is compressed, hashed and written
// on a goroutine of its own while the caller fills the next batch.

const (
	// On de-hiero, 8 KiB blocks read no faster, and leaving out compression takes a
	// third more disk for a gain that is within the noise.
	blockSize    = 2 << 10
	maxTableSize = 256 << 20
	batchSize    = 512 << 10
)

// batch is a run of records. Each key is followed by its value in data.
type batch struct {
	data  []byte
	sizes []recordSize
}

type recordSize struct{ key, value int }

// recordQueue holds the records that have been put, but may not have been written.
type recordQueue struct {
	filling, writing batch
	lastKey          []byte
	writer           sync.WaitGroup
	// err is the writer's first failure. Like the builder's tables and digest, it may be used only while no writer runs.
	err error
}

// Put adds a record with a packed payload. Keys must be added in ascending order. If a record cannot be
// written, a later call may be the first to say so, and Publish at the latest.
func (b *Builder) Put(key, payload []byte) error {
	b.record = appendBin(b.record[:0], payload)
	return b.put(key, b.record)
}

func (b *Builder) put(key, value []byte) error {
	q := &b.queue
	if q.lastKey != nil && bytes.Compare(key, q.lastKey) <= 0 {
		return fmt.Errorf("the key %q comes after %q, but keys must ascend", key, q.lastKey)
	}
	q.lastKey = append(q.lastKey[:0], key...)
	q.filling.data = append(q.filling.data, key...)
	q.filling.data = append(q.filling.data, value...)
	q.filling.sizes = append(q.filling.sizes, recordSize{len(key), len(value)})
	if len(q.filling.data) < batchSize {
		return nil
	}
	return b.startBatch()
}

// startBatch waits for the last batch, and starts writing the batch that has been filling.
func (b *Builder) startBatch() error {
	q := &b.queue
	q.writer.Wait()
	if q.err != nil {
		return q.err
	}
	spare := batch{data: q.writing.data[:0], sizes: q.writing.sizes[:0]}
	q.writing = q.filling
	q.filling = spare
	q.writer.Go(func() { q.err = b.writeBatch(q.writing) })
	return nil
}

// flushRecords returns once every record has been written.
func (b *Builder) flushRecords() error {
	if err := b.startBatch(); err != nil {
		return err
	}
	b.queue.writer.Wait()
	return b.queue.err
}

func (b *Builder) writeBatch(records batch) error {
	rest := records.data
	for _, size := range records.sizes {
		end := size.key + size.value
		if err := b.writeRecord(rest[:size.key], rest[size.key:end]); err != nil {
			return err
		}
		rest = rest[end:]
	}
	return nil
}

func (b *Builder) writeRecord(key, value []byte) error {
	if b.table != nil && b.table.EstimatedSize() > maxTableSize {
		if err := b.closeTable(); err != nil {
			return err
		}
	}
	if b.table == nil {
		if err := b.openTable(); err != nil {
			return err
		}
	}
	b.addToDigest(key)
	b.addToDigest(value)
	return b.table.Set(key, value)
}

func (b *Builder) addToDigest(data []byte) {
	var size [8]byte
	binary.BigEndian.PutUint64(size[:], uint64(len(data)))
	b.digest.Write(size[:])
	b.digest.Write(data)
}

func (b *Builder) openTable() error {
	out, err := b.create(fmt.Sprint(len(b.tables), tableSuffix))
	if err != nil {
		return err
	}
	b.tables = append(b.tables, out)
	b.table = sstable.NewWriter(out, sstable.WriterOptions{
		BlockSize:      blockSize,
		IndexBlockSize: 4 << 10,
		Compression:    sstable.SnappyCompression,
		TableFormat:    sstable.TableFormatPebblev2,
	})
	return nil
}

func (b *Builder) closeTable() error {
	w := b.table
	if w == nil {
		return nil
	}
	b.table = nil
	return w.Close()
}
