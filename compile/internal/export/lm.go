package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"cairn/index"
	"cairn/index/grammar"
	"cairn/index/ngram"
	"cairn/store"
	"cairn/store/publish"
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

// addLMs writes the language models into out. For a model that is stored as hashes,
// the config must name the original file instead.
func (s *System) addLMs(ctx context.Context, out *publish.Directory) error {
	var originals []store.Source
	for _, source := range s.Store.Manifest.Sources {
		if source.Role == "language model" {
			originals = append(originals, source)
		}
	}
	for n, lm := range s.fold.LMs {
		if lm.HasClasses() && s.Foreign {
			s.warn(fmt.Errorf("language model %d has classes, and is left out, since only the model's own toolkit scores it in the same way", n+1))
			continue
		}
		file := LMFile{WeightedLM: lm, Path: fmt.Sprintf("lm%d.arpa", n), Unknown: s.counted(grammar.UnknownToLM, n), Emission: s.counted(grammar.Emissions, n)}
		if lm.Lookup(nil, grammar.Unknown, new([ngram.MaxOrder]float32)).Length > 1 {
			s.warn(fmt.Errorf("the config names KenLM, which adds back-offs to the score of a word that language model %d lacks, so such scores will differ", n+1))
		}
		if !lm.HasWords() && n < len(originals) {
			if state := originals[n].State(); state != "unchanged" {
				s.warn(fmt.Errorf("the language model %s is not as it was compiled (%s); put the original's path in the config", originals[n].Path, state))
			}
			var err error
			if file.Path, err = nameInConfig(originals[n].Path, out, fmt.Sprintf("lm%d.link", n)); err != nil {
				return err
			}
			s.LMs = append(s.LMs, file)
			continue
		}
		if err := out.WriteFile(file.Path, func(w io.Writer) error { return LM(ctx, w, s.Model, n) }); err != nil {
			return err
		}
		s.LMs = append(s.LMs, file)
	}
	return nil
}

// AddClasses adds the file of a class model's words, and returns its name. line spells one word's entry.
func (s *System) AddClasses(lm LMFile, line func(word, class string, emission float32) string) string {
	var lines strings.Builder
	for word := range s.Words {
		if class := lm.ClassOf(word); class.ID != grammar.Unknown {
			lines.WriteString(line(s.reader.Word(word), s.reader.Word(class.ID), class.Emission))
		}
	}
	name := fmt.Sprint("classes", len(s.Files))
	s.Files[name] = lines.String()
	return name
}

// nameInConfig returns a path as it is if every config can hold it. Otherwise it makes
// a link to it in out, and returns the link's name.
func nameInConfig(path string, out *publish.Directory, link string) (string, error) {
	if !strings.ContainsAny(path, "#|=\"'\t\r\n") && !strings.Contains(path, " -") && strings.TrimSpace(path) == path {
		return path, nil
	}
	if err := os.Symlink(path, out.Path(link)); err != nil {
		return "", fmt.Errorf("a config cannot hold the path %q, and a link to it failed: %w", path, err)
	}
	return link, nil
}
