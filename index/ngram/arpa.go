package ngram

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
)

// WriteARPA writes the model in ARPA format, with spell for the words of its
// vocabulary. It needs a model that HasWords. The caller must then check the
// model's store for damage.
func (m *Model) WriteARPA(w io.Writer, spell func(word uint32) string) error {
	if !m.HasWords() {
		return errors.New("the language model has only the hashes of its n-grams")
	}
	a := &arpaWriter{trie: m.trie, out: bufio.NewWriterSize(w, 1<<16), spell: spell}
	// The buffer keeps its first error for the next write and for Flush.
	_, _ = a.out.WriteString("\\data\\\n")
	for i, count := range m.Counts() {
		_, _ = fmt.Fprintf(a.out, "ngram %d=%d\n", i+1, count)
	}
	for a.order = 1; a.order <= len(a.levels); a.order++ {
		_, _ = fmt.Fprintf(a.out, "\n\\%d-grams:\n", a.order)
		if err := a.walk(0, wayOfRows(0, a.levels[0].Rows())); err != nil {
			return err
		}
	}
	_, _ = a.out.WriteString("\n\\end\\\n")
	return a.out.Flush()
}

// arpaWriter writes one order at a time, in a walk of the trie down to that depth.
type arpaWriter struct {
	*trie
	out   *bufio.Writer
	spell func(word uint32) string

	order int
	// words holds the words on the way to the current row, last word first, and
	// spellings holds the spellings that have been needed.
	words     [MaxOrder]uint32
	spellings [MaxOrder]string
}

// walk writes the n-grams at or below some rows of the level at the given depth.
func (a *arpaWriter) walk(depth int, rows way) error {
	l := &a.levels[depth]
	first, end := rows.rows()
	for number := first; number < end; number++ {
		row, ok := l.Row(number)
		if !ok {
			return errors.New("a language model cannot be read")
		}
		a.words[depth] = row.Key
		if depth == 0 {
			a.words[depth] = number
		}
		a.spellings[depth] = ""
		var err error
		if n := l.linkedNode(number, &row); depth+1 < a.order {
			err = a.walk(depth+1, n.way)
		} else if !n.is(isFiller) {
			err = a.writeEntry(n)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *arpaWriter) writeEntry(n node) error {
	line := strconv.AppendFloat(a.out.AvailableBuffer(), float64(n.prob), 'f', -1, 32)
	separator := byte('\t')
	for depth := a.order - 1; depth >= 0; depth-- {
		if a.spellings[depth] == "" {
			a.spellings[depth] = a.spell(a.words[depth])
		}
		line = append(line, separator)
		line = append(line, a.spellings[depth]...)
		separator = ' '
	}
	if a.order < len(a.levels) {
		line = strconv.AppendFloat(append(line, '\t'), float64(n.backoff), 'f', -1, 32)
	}
	_, err := a.out.Write(append(line, '\n'))
	return err
}
