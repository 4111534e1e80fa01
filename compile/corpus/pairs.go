package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cairn/compile/corpus/internal/bitext"
	"cairn/compile/internal/source"
	"cairn/index/text"
)

// PairCounts says what became of the sentence pairs of a corpus.
type PairCounts struct {
	Used int64
	// The others were skipped, because a side was empty, too long, many times as long as
	// the other, or a failed parse, or because there were no links.
	Empty, Overlong, Lopsided, Unparsed, Unlinked int64
}

func countsOf(c *bitext.Corpus) PairCounts {
	s := c.Skipped
	used := c.Pairs - s.Empty - s.Overlong - s.Lopsided - s.Unparsed - s.Unlinked
	return PairCounts{used, s.Empty, s.Overlong, s.Lopsided, s.Unparsed, s.Unlinked}
}

// String gives the pairs that were used, and each reason for which some were not.
func (c PairCounts) String() string {
	var reasons []string
	note := func(count int64, reason string) {
		if count > 0 {
			reasons = append(reasons, fmt.Sprint(count, " ", reason))
		}
	}
	note(c.Empty, "with an empty side")
	note(c.Overlong, "over --max-words")
	note(c.Lopsided, fmt.Sprintf("with one side over %d times the other", maxRatio))
	note(c.Unparsed, "with no parse")
	note(c.Unlinked, "with no links")
	if reasons == nil {
		return fmt.Sprint(c.Used, " used")
	}
	return fmt.Sprint(c.Used, " used; skipped ", strings.Join(reasons, ", "))
}

// readPairs reads the files of a corpus: its source, its target, and perhaps its links.
func (o *Options) readPairs(ctx context.Context, temporaries *temporaries, how bitext.Files, paths ...string) (*bitext.Corpus, error) {
	if how.MaxWords < 0 {
		return nil, badOption(errors.New("the limit on words is negative"))
	}
	how.MaxWords = cmp.Or(how.MaxWords, defaultMaxWords)
	readers := []**text.Reader{&how.Texts[bitext.Source], &how.Texts[bitext.Target], &how.Links}
	for i, path := range paths {
		if path == source.Stdin && slices.Index(paths, path) < i {
			return nil, badOption(errors.New("only one file can be standard input"))
		}
		files := o.files()
		defer files.Close()
		if i > 0 { // they are read side by side, so the first stands for all
			files.Progress = nil
		}
		var err error
		if *readers[i], err = files.Lines(ctx, "text", path); err != nil {
			return nil, err
		}
	}
	file, err := temporaries.create()
	if err != nil {
		return nil, err
	}
	corpus, err := bitext.Read(how, file)
	if err != nil {
		return nil, err
	}
	if counts := countsOf(corpus); counts.Used == 0 {
		return nil, fmt.Errorf("%s: no sentence pair can be used (%s); check the step that made the files", how.Texts[bitext.Source].Name, counts)
	}
	return corpus, nil
}
