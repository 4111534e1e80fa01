package joshua

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"cairn/compile/internal/paged"
	"cairn/compile/internal/table"
	"cairn/index/text"
)

// A packed grammar is a vocabulary, an encoding of features, and slices of rules. Numbers
// are big-endian, and have 32 bits unless said otherwise. A label's id is negated. Each
// slice has these files, of which the first two count their addresses in numbers, not bytes:
//
//	.source      a trie, with its root first. A node is its number of children, a symbol and
//	             an address for each, its number of rules, and for each rule its left-hand
//	             side, the address of its target and its block's number.
//	.target      pairs of the address of the next symbol and a symbol, up to a pair whose
//	             address is -1. The symbol -k is the source's k-th gap.
//	.features    the number of blocks, a size, each block's offset, and the blocks
//	.alignments  the same, if it is there. A block is a byte that counts pairs of bytes.

// maxSymbols bounds a side far above any real rule's.
const maxSymbols = 10_000

// IsPacked reports whether a directory seems to hold a packed grammar.
func IsPacked(dir string) bool {
	return table.HasAny(dir, "vocabulary", "encoding", "slice_00000.source")
}

// packed implements table.Binary.
type packed struct {
	dir    string
	slices []string // their paths, without a suffix
}

// OpenPacked finds the slices of a packed grammar.
func OpenPacked(dir string) (table.Binary, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, text.FileError(dir, err)
	}
	// Any file of a slice counts, so that one which has lost its trie is not passed over.
	names := map[string]bool{}
	for _, entry := range entries {
		if name, _, _ := strings.Cut(entry.Name(), "."); strings.HasPrefix(name, "slice_") {
			names[name] = true
		}
	}
	g := &packed{dir: dir}
	for n := range max(len(names), 1) {
		g.slices = append(g.slices, filepath.Join(dir, fmt.Sprintf("slice_%05d", n)))
	}
	return g, checkPackedVersion(filepath.Join(dir, "config"))
}

func checkPackedVersion(path string) error {
	const oldest = 2 // which a grammar with no such file has
	content, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	if err != nil {
		return text.FileError(path, err)
	}
	for line := range strings.Lines(string(content)) {
		key, value, _ := strings.Cut(line, "=")
		if version, _ := strconv.Atoi(text.Trim(value)); text.Trim(key) == "version" && version < oldest {
			return text.FileError(path, fmt.Errorf("the version is %.20q, and only versions from %d are read; give the text that the grammar was made from", text.Trim(value), oldest))
		}
	}
	return nil
}

func (*packed) Dialect() table.Dialect { return Thrax }
func (*packed) HasBytes() bool         { return false }

func (g *packed) Files() []string {
	paths := []string{filepath.Join(g.dir, "vocabulary"), filepath.Join(g.dir, "encoding")}
	for _, slice := range g.slices {
		paths = append(paths, slice+".source", slice+".target", slice+".features")
		if hasAlignments(slice) {
			paths = append(paths, slice+".alignments")
		}
	}
	return paths
}

func hasAlignments(slice string) bool { return table.HasAny("", slice+".alignments") }

// WriteText writes every rule, since Joshua sorts a list before it cuts it.
func (g *packed) WriteText(out io.Writer, _ int) (leftOut int64, err error) {
	w := &sliceWalk{out: bufio.NewWriterSize(out, 64<<10)}
	if w.words, err = readVocabulary(filepath.Join(g.dir, "vocabulary")); err != nil {
		return 0, err
	}
	if w.encoding, err = readEncoding(filepath.Join(g.dir, "encoding"), w.words); err != nil {
		return 0, err
	}
	for _, slice := range g.slices {
		if err := w.walk(slice); err != nil {
			return 0, err
		}
	}
	return 0, w.out.Flush()
}

// sliceWalk writes the rules of one slice after another.
type sliceWalk struct {
	out      *bufio.Writer
	writeErr error
	words    *vocabulary
	encoding *encoding

	trie, targets, features *paged.File
	alignments              *paged.File // or one with no bytes
	// trieRead stays below the size of a sound trie, which has no node twice.
	trieRead int64

	source []byte   // spelled, as far as the walk has come
	gaps   []string // the same for each of its gaps
	line   []byte
}

const intSize = 4

func (w *sliceWalk) err() error {
	return cmp.Or(w.trie.Err, w.targets.Err, w.features.Err, w.alignments.Err, w.writeErr)
}

func (w *sliceWalk) walk(slice string) error {
	w.trie = paged.Open(slice+".source", binary.BigEndian)
	defer w.trie.Close()
	w.targets = paged.Open(slice+".target", binary.BigEndian)
	defer w.targets.Close()
	w.features = paged.Open(slice+".features", binary.BigEndian)
	defer w.features.Close()
	w.alignments = &paged.File{}
	if hasAlignments(slice) {
		w.alignments = paged.Open(slice+".alignments", binary.BigEndian)
		defer w.alignments.Close()
	}
	w.trieRead = 0
	w.node(0, 0)
	return w.err()
}

func (w *sliceWalk) node(address int64, depth int) {
	const childSize, ruleSize = 2 * intSize, 3 * intSize
	children := w.trie.From(address * intSize)
	childCount := children.Count(children.Int32(), "children", childSize, paged.Any)
	rules := w.trie.From(children.At + int64(childCount)*childSize)
	ruleCount := rules.Count(rules.Int32(), "rules", ruleSize, paged.Any)
	w.trieRead += 2*intSize + int64(childCount)*childSize + int64(ruleCount)*ruleSize
	if w.trieRead > w.trie.Size || depth > maxSymbols {
		w.trie.Fail(address*intSize, "the trie leads to a node again")
	}
	for i := 0; i < ruleCount && w.err() == nil; i++ {
		w.rule(&rules)
	}
	spelled := len(w.source)
	gaps := len(w.gaps)
	for i := 0; i < childCount && w.err() == nil; i++ {
		w.addToSource(&children)
		w.node(children.Int32(), depth+1)
		w.source = w.source[:spelled]
		w.gaps = w.gaps[:gaps]
	}
}

func (w *sliceWalk) addToSource(c *paged.Cursor) {
	id := c.Int32()
	symbol := w.words.spelling(c, id)
	if id < 0 {
		symbol = fmt.Sprintf("%s,%d]", strings.TrimSuffix(symbol, "]"), len(w.gaps)+1)
		w.gaps = append(w.gaps, symbol)
	}
	w.source = append(w.source, ' ')
	w.source = append(w.source, symbol...)
}

func (w *sliceWalk) rule(c *paged.Cursor) {
	line := append(w.line[:0], w.words.spelling(c, c.Int32())...)
	line = append(line, " |||"...)
	line = append(line, w.source...)
	line = append(line, " |||"...)
	line = w.appendTarget(line, c.Int32())
	line = append(line, " |||"...)
	block := c.Int32()
	features := blockOf(w.features, block)
	line = w.encoding.appendFeatures(line, &features)
	if w.alignments.Size > 0 {
		line = appendLinks(line, blockOf(w.alignments, block))
	}
	w.line = append(line, '\n')
	if w.err() == nil {
		_, w.writeErr = w.out.Write(w.line)
	}
}

func (w *sliceWalk) appendTarget(line []byte, address int64) []byte {
	const last = -1
	for length := 0; w.targets.Err == nil; length++ {
		c := w.targets.From(address * intSize)
		address = c.Int32()
		if address == last {
			break
		}
		line = append(line, ' ')
		switch id := c.Int32(); {
		case length == maxSymbols:
			c.Fail(c.At, "a target never ends")
		case id >= 0:
			line = append(line, w.words.spelling(&c, id)...)
		case -id > int64(len(w.gaps)):
			c.Fail(c.At-intSize, "a target has gap %d, but its source has %d", -id, len(w.gaps))
		default:
			line = append(line, w.gaps[-id-1]...)
		}
	}
	return line
}

// blockOf returns where a block of features or links starts.
func blockOf(f *paged.File, block int64) paged.Cursor {
	const headerInts = 2
	c := f.From(0)
	if blocks := c.Int32(); block < 0 || block >= blocks {
		c.Fail(0, "there are %d blocks, but a rule has block %d", blocks, block)
	}
	c.At = (headerInts + block) * intSize
	return f.From(c.Int32())
}

func appendLinks(line []byte, c paged.Cursor) []byte {
	links := c.Byte()
	if links > 0 {
		line = append(line, " |||"...)
	}
	for range links {
		line = append(line, ' ')
		line = strconv.AppendUint(line, uint64(c.Byte()), 10)
		line = append(line, '-')
		line = strconv.AppendUint(line, uint64(c.Byte()), 10)
	}
	return line
}
