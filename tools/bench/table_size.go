package main

import (
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
)

// tableSize decodes fr-hiero's input with its filtered table, with the whole table of its
// corpus, and with the table of a corpus ten times as large. Weights and language model stay the same.
func (b *bench) tableSize() {
	lm := b.estimate(b.largeText())
	names := []string{"fr-hiero's, filtered for the input", "all of Europarl's", "ten copies of Europarl"}
	models := []string{b.modelWithLM(french, lm, ""), b.wholeEuroparl(1, lm), b.wholeEuroparl(10, lm)}
	var runs []func() outcome
	for _, model := range models {
		runs = append(runs, func() outcome { return b.decode(model, b.input(french), "") })
	}
	outcomes := b.allInTurns(runs...)
	t := newTable("table-size", "table | rules | decode | of which loading and parsing | trie nodes read | mean score")
	for i, model := range models {
		o := outcomes[i]
		t.add("%s | %.1fM | %s | %.1f s | %.0f | %.3f", names[i], b.summary(model, " read")/1e6, b.cost(o), o.stat("parse_s"), o.stat("trie_nodes"), o.score())
	}
	b.print(t)
}

// wholeEuroparl compiles fr-hiero with all the rules of so many copies of its corpus; see multiplied.
func (b *bench) wholeEuroparl(copies int, lm estimated) (model string) {
	name := fmt.Sprint("europarl-", copies)
	links := b.lines("../corpora/europarl/train.align")
	pairs := copies * len(links)
	dir := filepath.Join(b.work, name+"-rules")
	if _, err := os.Stat(dir); err != nil {
		linkFile := b.generate(name+".align", func(line func(string)) {
			for n := range pairs {
				line(links[n%len(links)])
			}
		})
		b.run("extract", "-o", dir, b.multiplied("europarl/train.fr", pairs), b.multiplied("europarl/train.en", pairs), linkFile)
	}
	config := b.configWith(french, name+".ini", filepath.Join(dir, "rules.gz"))
	return b.compile(b.withLM(config, name+"-large", lm), name, "")
}

// multiplied returns a file of a corpus' lines, over and over. Each later copy renames another half of the
// words, so that most of its rules are new.
func (b *bench) multiplied(text string, size int) string {
	lines := b.lines("../corpora/" + text)
	return b.generate(fmt.Sprint("corpus-", size, filepath.Ext(text)), func(line func(string)) {
		for n := range size {
			round := n / len(lines)
			words := strings.Fields(lines[n%len(lines)])
			for i, word := range words {
				if round > 0 && crc32.ChecksumIEEE([]byte(word))>>round&1 == 1 {
					words[i] = string(rune('α'+round)) + word
				}
			}
			line(strings.Join(words, " "))
		}
	})
}
