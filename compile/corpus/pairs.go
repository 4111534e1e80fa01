package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/infile"
	"cairn/index/defaults"
	"cairn/index/text"
)

// PairCounts says what became of the sentence pairs of a corpus.
type PairCounts struct {
	Used int64
	// The others were skipped, because a side was empty, too long, many times as long as
	// the other, or a failed parse, or because there were no links.
	Empty, Overlong, Lopsided, Unparsed, Unlinked int64
	// Prepare also holds some out, and skips any that has a side of a held-out pair.
	HeldOut, Duplicate int64
	// Prepare skips a pair that has a control character, and a TMX unit or JSON line that is malformed.
	Malformed int64
}

func countsOf(pairs int64, s bitext.Skipped) PairCounts {
	return PairCounts{pairs - s.Total(), s.Empty, s.Overlong, s.Lopsided, s.Unparsed, s.Unlinked, s.HeldOut, s.Duplicate, s.Malformed}
}

// String gives the pairs that were used, and each reason for which some were not.
func (c PairCounts) String() string {
	var reasons []string
	note := func(count int64, reason string) {
		if count > 0 {
			reasons = append(reasons, fmt.Sprint(count, " ", reason))
		}
	}
	note(c.Malformed, "malformed or with a control character")
	note(c.Empty, "with an empty side")
	note(c.Overlong, "over --max-words")
	note(c.Lopsided, fmt.Sprintf("with one side over %d times the other", maxRatio))
	note(c.Unparsed, "with no parse")
	note(c.Unlinked, "with no links")
	note(c.Duplicate, "with a held-out sentence")
	out := fmt.Sprint(c.Used, " used")
	if c.HeldOut > 0 {
		out += fmt.Sprint(", ", c.HeldOut, " held out")
	}
	if reasons != nil {
		out += "; skipped " + strings.Join(reasons, ", ")
	}
	return out
}

const (
	// maxRatio is how many times as long as its translation a sentence may be, for it to be aligned.
	maxRatio = 9
)

func limitsOf(maxWords, ratio int) (bitext.Limits, error) {
	if maxWords < 0 {
		return bitext.Limits{}, errors.New("the limit on words is negative")
	}
	return bitext.Limits{Words: cmp.Or(maxWords, defaults.MaxPairWords), Ratio: ratio}, nil
}

func noPairError(file string, counts PairCounts) error {
	remedy := "check that the files hold sentences and their translations"
	if counts.Duplicate > 0 {
		remedy = "give --dev sentences that are not in the corpus"
	}
	return fmt.Errorf("%s: no sentence pair can be used (%s); %s", file, counts, remedy)
}

func checkStdin(paths []string) error {
	if first := slices.Index(paths, infile.Stdin); first >= 0 && slices.Contains(paths[first+1:], infile.Stdin) {
		return errors.New("only one file can be standard input")
	}
	return nil
}

// withLines opens files that are read side by side.
func (o *Options) withLines(ctx context.Context, paths []string, read func([]*text.Reader) error) error {
	if err := checkStdin(paths); err != nil {
		return badOption(err)
	}
	files := o.files()
	defer files.Close()
	readers, err := openSideBySide(ctx, files, "text", paths)
	if err != nil {
		return err
	}
	return read(readers)
}

// openSideBySide lets the first file's progress stand for all.
func openSideBySide(ctx context.Context, files *infile.Set, role string, paths []string) (readers []*text.Reader, err error) {
	report := files.Progress
	files.Progress = func(name string, done, total int64) {
		if len(readers) == 0 || name == readers[0].Name {
			report(name, done, total)
		}
	}
	for _, path := range paths {
		in, err := files.Lines(ctx, role, path)
		if err != nil {
			return nil, err
		}
		readers = append(readers, in)
	}
	return readers, nil
}

// readPairs reads the files of a corpus: its source, its target, and perhaps its links.
func (o *Options) readPairs(ctx context.Context, temporaries *temporaries, how bitext.Files, paths ...string) (corpus *bitext.Corpus, err error) {
	err = o.withLines(ctx, paths, func(files []*text.Reader) error {
		how.Texts = [2]*text.Reader(files)
		if len(files) > len(how.Texts) {
			how.Links = files[len(how.Texts)]
		}
		file, err := temporaries.create()
		if err != nil {
			return err
		}
		corpus, err = bitext.Read(how, file)
		return err
	})
	if err != nil {
		return nil, err
	}
	if counts := countsOf(corpus.Pairs, corpus.Skipped); counts.Used == 0 {
		return nil, noPairError(how.Texts[bitext.Source].Name, counts)
	}
	return corpus, nil
}
