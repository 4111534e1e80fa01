package corpus

import (
	"cmp"
	"errors"
	"iter"

	"cairn/compile/corpus/internal/bitext"
	"cairn/index/memory"
	"cairn/index/text"
)

// ReadMemory yields the pairs of PrepareSummary.Memory, for compile.Options.Pairs. links is what Align has written for
// PrepareSummary.Words. The held-out pairs come last, and have no links. They are left out unless withHeldOut is set.
func ReadMemory(pairs, links string, withHeldOut bool) iter.Seq2[*memory.Pair, error] {
	const longestLine = 1 << 30
	opts := text.Options{Encoding: text.RawEncoding, MaxLine: longestLine, KeepInnerMarks: true}
	return func(yield func(*memory.Pair, error) bool) {
		err := text.ReadFile(pairs, opts, func(pairs *text.Reader) error {
			return text.ReadFile(links, opts, func(links *text.Reader) error {
				for pairs.Scan() {
					p, err := readMemoryPair(pairs)
					hasLinks := links.Scan()
					if err == nil && hasLinks {
						p.Links, err = bitext.AppendLinks(nil, links.Text, p.Lengths(), [2]string{pairs.Name, pairs.Name})
					}
					if err != nil || !hasLinks && !withHeldOut || !yield(p, nil) {
						return cmp.Or(err, links.Err())
					}
				}
				return cmp.Or(pairs.Err(), links.Err())
			})
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// readMemoryPair starts on the pair's first line.
func readMemoryPair(in *text.Reader) (*memory.Pair, error) {
	lines := []string{string(in.Text)}
	for len(lines) < 4 {
		if !in.Scan() {
			return nil, cmp.Or(in.Err(), in.At(errors.New("the file ends inside a pair")))
		}
		lines = append(lines, string(in.Text))
	}
	p := &memory.Pair{}
	for side, typed := range lines[:2] {
		words := lines[2+side]
		p.Typed[side] = cmp.Or(typed, words)
		p.IsRaw[side] = typed != ""
		p.Words[side] = text.Fields(words)
	}
	return p, nil
}
