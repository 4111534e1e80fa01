package corpus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"cairn/compile/corpus/internal/kneserney"
	"cairn/compile/internal/extsort"
	"cairn/index/defaults"
	"cairn/index/ngram"
)

// LMOptions configures EstimateLM.
type LMOptions struct {
	Options
	// Order is the length of the longest n-grams, from 1 to 16; the default is 5.
	Order int
	// Prune has, for each order from 1, the count at or below which an n-gram is
	// left out. The counts must not fall, and the last serves all higher orders.
	Prune []int
}

// LMSummary reports on an estimated language model.
type LMSummary struct {
	Sentences, Words int64
	// NGrams counts the model's n-grams of each order from 1.
	NGrams []int64
}

// EstimateLM writes an interpolated modified Kneser-Ney model to out, in ARPA
// format. texts are files of tokenised sentences, one to a line.
func EstimateLM(ctx context.Context, out io.Writer, texts []string, opts LMOptions) (summary LMSummary, err error) {
	if err := opts.complete(); err != nil {
		return summary, err
	}
	config, err := opts.config()
	if err != nil {
		return summary, badOption(err)
	}
	if len(texts) == 0 {
		return summary, badOption(errors.New("a language model needs a text"))
	}
	temporaries := opts.temporaries()
	defer func() { err = errors.Join(err, temporaries.removeAll()) }()
	file, err := temporaries.create()
	if err != nil {
		return summary, err
	}
	text := kneserney.NewText(file)
	if err := opts.readTexts(ctx, text, texts); err != nil {
		return summary, err
	}
	space := extsort.NewSpace(extsort.Share(opts.Memory, text.Bytes()), opts.Threads, temporaries.create)
	defer space.Wait()
	counts, err := kneserney.Estimate(ctx, out, text, space, config)
	if err != nil {
		return summary, err
	}
	return LMSummary{Sentences: text.Sentences, Words: text.Tokens, NGrams: counts}, nil
}

func (o *LMOptions) config() (kneserney.Config, error) {
	config := kneserney.Config{Order: cmp.Or(o.Order, defaults.LMOrder), Warn: o.Warn, Progress: o.Progress}
	switch {
	case config.Order < 1 || config.Order > ngram.MaxOrder:
		return config, fmt.Errorf("the order is %d, not from 1 to %d", config.Order, ngram.MaxOrder)
	case len(o.Prune) > config.Order:
		return config, fmt.Errorf("--prune has %d counts but the order is %d; give at most one for each order", len(o.Prune), config.Order)
	case len(o.Prune) > 0 && slices.Min(o.Prune) < 0:
		return config, errors.New("a count of --prune is negative")
	case !slices.IsSorted(o.Prune):
		return config, errors.New("the counts of --prune fall, so an n-gram could outlive a part of itself; make each at least the one before")
	}
	count := 0
	for i := range config.Order {
		if i < len(o.Prune) {
			count = o.Prune[i]
		}
		config.Prune = append(config.Prune, uint64(count))
	}
	return config, nil
}

func (o *LMOptions) readTexts(ctx context.Context, text *kneserney.Text, paths []string) error {
	var names []string
	files := o.files()
	files.Text.KeepInnerMarks = true // as lmplz does
	defer files.Close()
	for _, path := range paths {
		in, err := files.Lines(ctx, "text", path)
		if err != nil {
			return err
		}
		before := text.Tokens
		if err := text.Read(in); err != nil {
			return err
		}
		if text.Tokens == before {
			names = append(names, in.Name)
		}
	}
	if len(names) == 0 {
		return nil
	}
	empty := fmt.Errorf("%s: the text has no words; check the step that made it", strings.Join(names, ", "))
	if text.Tokens == 0 {
		return empty
	}
	o.Warn(empty)
	return nil
}
