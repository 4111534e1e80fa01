package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"

	"cairn/index"
	"cairn/index/grammar"
	"cairn/store"
)

// LM writes the model's language model number n, from 0, in ARPA format.
func LM(ctx context.Context, w io.Writer, m *index.Model, n int) error {
	if n < 0 || n >= len(m.LMs) {
		return fmt.Errorf("%s: the model has %d language models, so there is no number %d", m.Store.Dir(), len(m.LMs), n+1)
	}
	if !m.LMs[n].HasWords() {
		return fmt.Errorf("%s: the language model is stored as hashes without words, since it came from a KenLM probing file or the model has format 1; "+
			"use the file that it was compiled from", m.Store.Dir())
	}
	reader := m.NewReader()
	defer reader.Close()
	words := &speller{reader: reader}
	err := m.LMs[n].WriteARPA(checkedWriter{w, func() error { return cmp.Or(reader.Err(), ctx.Err()) }}, words.spell)
	return cmp.Or(reader.Err(), err)
}

// checkedWriter writes only while check finds nothing wrong.
type checkedWriter struct {
	out   io.Writer
	check func() error
}

func (w checkedWriter) Write(p []byte) (int, error) {
	if err := w.check(); err != nil {
		return 0, err
	}
	return w.out.Write(p)
}

// speller remembers the spellings of a fixed number of words.
type speller struct {
	reader *index.Reader
	recent [1 << 18]struct {
		id       uint32
		spelling string
	}
}

func (s *speller) spell(id uint32) string {
	entry := &s.recent[id%uint32(len(s.recent))]
	if entry.id != id || entry.spelling == "" {
		entry.id = id
		entry.spelling = s.reader.Word(id)
	}
	return entry.spelling
}

// addLMs writes the language models into dir. For one that is stored as hashes,
// the config must name the original file instead.
func (s *System) addLMs(ctx context.Context, dir string) error {
	var originals []store.Source
	for _, source := range s.Store.Manifest.Sources {
		if source.Role == "language model" {
			originals = append(originals, source)
		}
	}
	for n, lm := range s.fold.LMs {
		file := LMFile{WeightedLM: lm, Path: fmt.Sprintf("lm%d.arpa", n), Unknown: s.counted(grammar.UnknownToLM, n)}
		if !lm.HasWords() && n < len(originals) {
			if state := originals[n].State(); state != "unchanged" {
				s.warn(fmt.Errorf("the language model %s is not as it was compiled (%s); put the original's path in the config", originals[n].Path, state))
			}
			file.Path = originals[n].Path
			s.LMs = append(s.LMs, file)
			continue
		}
		if err := writeFile(filepath.Join(dir, file.Path), func(w io.Writer) error { return LM(ctx, w, s.Model, n) }); err != nil {
			return err
		}
		s.LMs = append(s.LMs, file)
	}
	return nil
}
