package prepare

import (
	"iter"
	"strings"

	"cairn/compile/internal/extsort"
)

// pair is a sentence with its translation.
type pair struct {
	sides [2]string
	// tree is the parsed side's tree. That side's text is then the tree's leaves. It is "" for a failed parse.
	tree string
	// typed is the two sides as a memory keeps them, before they are cut into words.
	typed [2]string
}

// spool is a temporary file of pairs. A record has its five strings, with a line feed between them.
type spool struct {
	file  extsort.File
	out   *extsort.Writer
	pairs int64
}

func (p *preparer) newSpool() (*spool, error) {
	file, err := p.Temporary()
	if err != nil {
		return nil, err
	}
	return &spool{file: file, out: extsort.NewWriter(file)}, nil
}

func (s *spool) add(p pair) error {
	s.pairs++
	return s.out.Write([]byte(p.sides[0] + "\n" + p.sides[1] + "\n" + p.tree + "\n" + p.typed[0] + "\n" + p.typed[1]))
}

// read returns the pairs, once they have been flushed. Afterwards err says whether they were all.
func (s *spool) read() (pairs iter.Seq[pair], err func() error) {
	in := extsort.NewReader(s.file)
	pairs = func(yield func(pair) bool) {
		for in.Next() {
			parts := strings.SplitN(string(in.Record), "\n", 5)
			if !yield(pair{[2]string{parts[0], parts[1]}, parts[2], [2]string{parts[3], parts[4]}}) {
				return
			}
		}
	}
	return pairs, func() error { return in.Err }
}
