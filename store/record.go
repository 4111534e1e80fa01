package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// Every record is one msgpack value. Records that are read on the hot path are a single
// bin holding a packed payload, framed here without reflection or copying.

func appendBin(dst, payload []byte) []byte {
	switch n := len(payload); {
	case n <= math.MaxUint8:
		dst = append(dst, msgpcode.Bin8, byte(n))
	case n <= math.MaxUint16:
		dst = binary.BigEndian.AppendUint16(append(dst, msgpcode.Bin16), uint16(n))
	default:
		dst = binary.BigEndian.AppendUint32(append(dst, msgpcode.Bin32), uint32(n))
	}
	return append(dst, payload...)
}

func binPayload(record []byte) ([]byte, error) {
	if len(record) > 0 && msgpcode.IsBin(record[0]) {
		if start := 1 + 1<<(record[0]-msgpcode.Bin8); len(record) >= start {
			n := 0
			for _, b := range record[1:start] {
				n = n<<8 | int(b)
			}
			if n == len(record)-start {
				return record[start:], nil
			}
		}
	}
	return nil, errors.New("a record is not a msgpack bin")
}

// PutValue adds a record that holds v. Keys must be added in ascending order.
func PutValue[T any](b *Builder, key []byte, v *T) error {
	var buf bytes.Buffer
	enc := msgpack.NewEncoder(&buf)
	enc.SetOmitEmpty(true)
	enc.UseCompactInts(true)
	if err := enc.Encode(v); err != nil {
		return err
	}
	return b.put(key, buf.Bytes())
}

// GetValue reads a record that PutValue wrote; a missing one is damage.
func GetValue[T any](c *Cursor, key []byte, v *T) error {
	record, ok, err := c.seek(key)
	if err == nil && !ok {
		err = errors.New("a record is missing")
	}
	if err == nil {
		err = msgpack.Unmarshal(record, v)
	}
	if err != nil {
		return Damaged(c.store.dir, err)
	}
	return nil
}
