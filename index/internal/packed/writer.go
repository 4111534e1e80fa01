package packed

import (
	"errors"
	"hash/crc32"
	"io"
)

// MaxShift is the greatest Index.Shift.
const MaxShift = 12

// Index is what must be known of a table to read it.
type Index struct {
	Rows uint32
	// A block has 2^Shift rows and a page 2^Shift blocks, except at the table's end.
	Shift uint8
	Pages []Extent
}

// Extent locates a block or a page.
type Extent struct {
	FirstKey uint32
	Offset   uint64
	Size     uint32
	Checksum uint32 // CRC-32C
}

// The values of a page's row. Its key is the block's first.
const (
	pageDistance = iota // from the block's start to the page's
	pageSize
	pageChecksum
)

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// Writer writes tables, one after another.
type Writer struct {
	out    io.Writer
	offset uint64

	index   Index    // of the table being written
	rows    []Row    // that are in no block yet
	blocks  []Extent // that are in no page yet
	encoded []byte
}

// NewWriter returns a writer whose blocks have 2^shift rows. out has already been
// given offset bytes.
func NewWriter(out io.Writer, offset uint64, shift uint8) *Writer {
	return &Writer{out: out, offset: offset, index: Index{Shift: shift}}
}

// Add adds a row to the current table.
func (w *Writer) Add(row Row) error {
	if w.index.Rows == MaxRows {
		return errors.New("a table cannot have more than 4,294,967,295 rows")
	}
	w.index.Rows++
	w.rows = append(w.rows, row)
	if len(w.rows) < 1<<w.index.Shift {
		return nil
	}
	if err := w.endBlock(); err != nil {
		return err
	}
	if len(w.blocks) < 1<<w.index.Shift {
		return nil
	}
	return w.endPage()
}

// EndTable completes the current table and starts another.
func (w *Writer) EndTable() (Index, error) {
	if len(w.rows) > 0 {
		if err := w.endBlock(); err != nil {
			return Index{}, err
		}
	}
	if len(w.blocks) > 0 {
		if err := w.endPage(); err != nil {
			return Index{}, err
		}
	}
	index := w.index
	w.index = Index{Shift: index.Shift}
	return index, nil
}

func (w *Writer) endBlock() error {
	extent, err := w.writeRows()
	w.blocks = append(w.blocks, extent)
	return err
}

func (w *Writer) endPage() error {
	for _, b := range w.blocks {
		w.rows = append(w.rows, Row{Key: b.FirstKey, Values: [Values]uint32{
			pageDistance: uint32(w.offset - b.Offset),
			pageSize:     b.Size,
			pageChecksum: b.Checksum,
		}})
	}
	w.blocks = w.blocks[:0]
	extent, err := w.writeRows()
	w.index.Pages = append(w.index.Pages, extent)
	return err
}

func (w *Writer) writeRows() (Extent, error) {
	w.encoded = appendBlock(w.encoded[:0], w.rows)
	extent := Extent{FirstKey: w.rows[0].Key, Offset: w.offset, Size: uint32(len(w.encoded)), Checksum: checksum(w.encoded)}
	w.rows = w.rows[:0]
	w.offset += uint64(len(w.encoded))
	_, err := w.out.Write(w.encoded)
	return extent, err
}
