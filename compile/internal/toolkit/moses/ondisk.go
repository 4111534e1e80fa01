package moses

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"

	"cairn/compile/internal/paged"
	"cairn/compile/internal/table"
	"cairn/compile/internal/vocab"
	"cairn/index/text"
)

// An OnDisk table, which CreateOnDiskPt makes, is five files. Numbers are little-endian,
// and have 64 bits unless they are float32s. A word is an id and a byte, which is 1 for a label.
//
//	Misc.dat        lines of a name and a number
//	Vocab.dat       lines of a word or label and its id
//	Source.dat      a trie of source sides. A node is its number of children, the offset of
//	                its rules or 0, a float32, and for each child a word and an offset.
//	TargetColl.dat  lists of rules. A list is their number, and for each rule the offset of
//	                its target, its links after their number, its scores as float32s, and its
//	                sparse features and its properties as text after their lengths.
//	TargetInd.dat   targets: words after their number, with the left-hand side last
//
// In the trie a gap is two steps, its source label and then its target label, and the source's
// left-hand side is one more. So "[NP][X] de [PP]" is the path NP X de PP.

const (
	onDiskVersion = 7
	wordSize      = 9
	// maxSteps bounds a path, a target and an alignment far above any real rule's.
	maxSteps = 20_000
	// maxText bounds a rule's sparse features, and its properties.
	maxText = 16 << 20
)

// IsOnDisk reports whether a directory seems to hold an OnDisk table.
func IsOnDisk(dir string) bool { return table.HasAny(dir, "Misc.dat", "Source.dat", "TargetColl.dat") }

// onDisk implements table.Binary.
type onDisk struct {
	dir    string
	scores int
	root   int64
}

// OpenOnDisk reads the description of an OnDisk table.
func OpenOnDisk(dir string) (table.Binary, error) {
	t := &onDisk{dir: dir}
	values := map[string]int64{}
	err := t.readPairs("Misc.dat", func(name []byte, value int64) error {
		values[string(name)] = value
		return nil
	})
	t.scores = int(values["NumScores"])
	t.root = values["RootNodeOffset"]
	switch {
	case err != nil:
		return nil, err
	case values["Version"] != onDiskVersion:
		err = fmt.Errorf("the table has version %d, and only %d is read; give the text that it was made from", values["Version"], onDiskVersion)
	case t.root == 0 || t.scores < 1 || t.scores > maxSteps:
		err = errors.New("it lacks a usable NumScores or RootNodeOffset; the table was not finished, so build it again")
	default:
		return t, nil
	}
	return nil, text.FileError(t.path("Misc.dat"), err)
}

func (t *onDisk) path(name string) string { return filepath.Join(t.dir, name) }

// readPairs reads a file whose lines are a string and a number.
func (t *onDisk) readPairs(name string, add func(key []byte, value int64) error) error {
	opts := text.Options{Encoding: text.RawEncoding, KeepInnerMarks: true}
	return text.ReadFile(t.path(name), opts, func(in *text.Reader) error { return eachPair(in, add) })
}

func eachPair(in *text.Reader, add func(key []byte, value int64) error) error {
	var fields [][]byte
	for in.ScanValid() {
		fields = text.AppendWords(fields[:0], in.Text)
		if len(fields) == 0 {
			continue
		}
		value, err := strconv.ParseInt(string(fields[len(fields)-1]), 10, 64)
		if len(fields) != 2 || err != nil {
			return in.Errorf("expected a name and a number; the table is damaged, so copy or build it again")
		}
		if err := add(fields[0], value); err != nil {
			return in.At(err)
		}
	}
	return in.Err()
}

func (*onDisk) Dialect() table.Dialect { return Strings }
func (*onDisk) HasBytes() bool         { return true }

func (t *onDisk) Files() (paths []string) {
	for _, name := range []string{"Misc.dat", "Vocab.dat", "Source.dat", "TargetColl.dat", "TargetInd.dat"} {
		paths = append(paths, t.path(name))
	}
	return paths
}

func (t *onDisk) WriteText(out io.Writer, keep int) (leftOut int64, err error) {
	w := &onDiskWalk{onDisk: t, out: bufio.NewWriterSize(out, 64<<10), keep: keep, places: map[int64]uint32{}}
	err = t.readPairs("Vocab.dat", func(word []byte, id int64) error {
		if _, taken := w.places[id]; taken {
			return fmt.Errorf("the id %d is given twice; the table is damaged, so copy or build it again", id)
		}
		w.places[id] = w.words.Add(word)
		return nil
	})
	if err != nil {
		return 0, err
	}
	w.trie = paged.Open(t.path("Source.dat"), binary.LittleEndian)
	defer w.trie.Close()
	w.lists = paged.Open(t.path("TargetColl.dat"), binary.LittleEndian)
	defer w.lists.Close()
	w.targets = paged.Open(t.path("TargetInd.dat"), binary.LittleEndian)
	defer w.targets.Close()
	w.node(t.root)
	if err := w.err(); err != nil {
		return 0, err
	}
	return w.leftOut, w.out.Flush()
}

// onDiskWalk writes the rules, in the order of the trie.
type onDiskWalk struct {
	*onDisk
	out      *bufio.Writer
	writeErr error
	keep     int
	leftOut  int64

	words                vocab.Table
	places               map[int64]uint32 // in words, by id
	trie, lists, targets *paged.File
	// A sound table has no part twice, so these stay below the sizes of the first two files.
	trieRead, listsRead int64

	path []onDiskWord
	// The source side at the end of path, and the source label of each of its symbols:
	source []byte
	labels []string
	// Scratch memory:
	links [][2]int64
	line  []byte
}

type onDiskWord struct {
	spelling string
	isLabel  bool
}

func (w *onDiskWalk) err() error { return cmp.Or(w.trie.Err, w.lists.Err, w.targets.Err, w.writeErr) }

func (w *onDiskWalk) word(c *paged.Cursor) onDiskWord {
	id := c.Int64()
	kind := c.Byte()
	place, known := w.places[id]
	if !known || kind > 1 {
		c.Fail(c.At-wordSize, "there is the word %d of kind %d, which Vocab.dat lacks", id, kind)
		return onDiskWord{}
	}
	return onDiskWord{w.words.Word(place), kind == 1}
}

func (w *onDiskWalk) node(at int64) {
	const childSize = wordSize + 8
	c := w.trie.From(at)
	children := c.Count(c.Int64(), "children", childSize, paged.Any)
	list := c.Int64()
	c.Float32()
	w.trieRead += c.At - at + int64(children)*childSize
	if w.trieRead > w.trie.Size || len(w.path) > maxSteps {
		c.Fail(at, "the trie leads to a node again")
	}
	if list != 0 && w.err() == nil {
		w.list(list)
	}
	for i := 0; i < children && w.err() == nil; i++ {
		w.path = append(w.path, w.word(&c))
		w.node(c.Int64())
		w.path = w.path[:len(w.path)-1]
	}
}

// spellSource turns the path into a source side.
func (w *onDiskWalk) spellSource() {
	w.source = w.source[:0]
	w.labels = w.labels[:0]
	for steps := w.path; len(steps) > 0; steps = steps[1:] {
		first := steps[0]
		w.labels = append(w.labels, first.spelling)
		w.source = first.append(w.source)
		if first.isLabel && len(steps) > 1 {
			steps = steps[1:]
			w.source = steps[0].append(w.source)
		}
		w.source = append(w.source, ' ')
	}
}

func (w onDiskWord) append(line []byte) []byte {
	if !w.isLabel {
		return append(line, w.spelling...)
	}
	line = append(line, '[')
	line = append(line, w.spelling...)
	return append(line, ']')
}

func (w *onDiskWalk) list(at int64) {
	const leastRuleSize = 32
	c := w.lists.From(at)
	rules := c.Count(c.Int64(), "rules", leastRuleSize, paged.Any)
	if rules == 0 {
		return
	}
	if w.keep > 0 && rules > w.keep {
		w.leftOut += int64(rules - w.keep)
		rules = w.keep
	}
	w.spellSource()
	for i := 0; i < rules && w.err() == nil; i++ {
		w.rule(&c)
	}
	w.listsRead += c.At - at
	if w.listsRead > w.lists.Size {
		c.Fail(at, "the trie leads to a list of rules again")
	}
}

func (w *onDiskWalk) rule(c *paged.Cursor) {
	target := c.Int64()
	w.links = w.links[:0]
	for range c.Count(c.Int64(), "links", 16, maxSteps) {
		w.links = append(w.links, [2]int64{c.Int64(), c.Int64()})
	}
	line := append(w.line[:0], w.source...)
	line = append(line, "|||"...)
	line = w.appendTarget(line, target)
	line = append(line, " |||"...)
	for range w.scores {
		line = append(line, ' ')
		line = strconv.AppendFloat(line, float64(c.Float32()), 'g', -1, 32)
	}
	line = append(line, " |||"...)
	for _, link := range w.links {
		line = append(line, ' ')
		line = strconv.AppendInt(line, link[0], 10)
		line = append(line, '-')
		line = strconv.AppendInt(line, link[1], 10)
	}
	line = appendText(line, c)
	w.line = append(line, '\n')
	if w.err() == nil {
		_, w.writeErr = w.out.Write(w.line)
	}
}

// appendText appends a rule's sparse features and its properties, if it has any, after an empty field of counts.
func appendText(line []byte, c *paged.Cursor) []byte {
	needed := len(line)
	line = append(line, " |||"...)
	for range 2 {
		field := c.Bytes(c.Count(c.Int64(), "bytes of text", 1, maxText))
		if slices.Contains(field, '\n') {
			c.Fail(c.At, "a rule's text has a line break")
		}
		line = append(line, " ||| "...)
		line = append(line, field...)
		if len(field) > 0 {
			needed = len(line)
		}
	}
	return line[:needed]
}

func (w *onDiskWalk) appendTarget(line []byte, at int64) []byte {
	c := w.targets.From(at)
	length := c.Count(c.Int64(), "words", wordSize, maxSteps)
	for i := range length {
		word := w.word(&c)
		line = append(line, ' ')
		if word.isLabel && i < length-1 {
			line = onDiskWord{w.sourceLabelOf(i), true}.append(line)
		}
		line = word.append(line)
	}
	return line
}

// sourceLabelOf returns the source label of the source gap which a place in the target is linked to.
func (w *onDiskWalk) sourceLabelOf(target int) string {
	for _, link := range w.links {
		if link[1] == int64(target) && 0 <= link[0] && link[0] < int64(len(w.labels)) {
			return w.labels[link[0]]
		}
	}
	return "X" // the parser will say that the gap has no link
}
