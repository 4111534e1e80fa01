package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"strings"

	"cairn/decode"
	"cairn/index"
	"cairn/index/links"
	"cairn/index/memory"
)

// dumpPairs writes a model's pairs, and then the learned pairs from the oldest on. Either path may be "".
func dumpPairs(ctx context.Context, s *streams, model, learnedDir string) (err error) {
	out := bufio.NewWriter(s.out)
	write := func(source, target string) error {
		_, err := out.WriteString(cellOf(source) + "\t" + cellOf(target) + "\n")
		return cmp.Or(err, ctx.Err())
	}
	var learned *decode.Learned
	if learnedDir != "" {
		if learned, err = decode.ReadLearned(learnedDir); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, learned.Close()) }()
	}
	if model != "" {
		err = withModel(model, func(m *index.Model) error {
			if m.Memory.Pairs == 0 && learned == nil {
				return errors.New(model + ": the model holds no pairs; only train stores them, and --learned DIR names learned pairs")
			}
			return eachTrainedPair(m, write)
		})
	}
	if err != nil || learned == nil {
		return cmp.Or(err, out.Flush())
	}
	for pair, err := range learned.Pairs() {
		if err == nil {
			err = write(pair.Source, pair.Target)
		}
		if err != nil {
			return errors.Join(err, out.Flush())
		}
	}
	return out.Flush()
}

// eachTrainedPair visits a pair as often as the corpus had it.
func eachTrainedPair(m *index.Model, visit func(source, target string) error) error {
	reader := m.NewReader()
	defer reader.Close()
	for id := range memory.PairID(m.Memory.Pairs) {
		p := reader.Pair(id)
		if p == nil {
			break
		}
		for range p.Count {
			if err := visit(p.Typed[links.Source], p.Typed[links.Target]); err != nil {
				return err
			}
		}
	}
	return reader.Err()
}

// cellOf quotes a text only where it would not be read back otherwise.
func cellOf(text string) string {
	if strings.HasPrefix(text, `"`) || strings.Contains(text, "\t") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
