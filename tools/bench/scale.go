package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// generate writes a file of the work directory, and returns its path.
func (b *bench) generate(name string, write func(line func(string))) string {
	path := filepath.Join(b.work, name)
	f, err := os.Create(path)
	check(err)
	out := bufio.NewWriter(f)
	write(func(line string) {
		_, err := out.WriteString(line + "\n")
		check(err)
	})
	check(out.Flush())
	check(f.Close())
	return path
}

// eachLine does not hold the file in memory, since a process that is started
// from this one would report this one's peak as its own.
func eachLine(path string, visit func(string)) {
	f, err := os.Open(path)
	check(err)
	lines := bufio.NewScanner(f)
	lines.Buffer(nil, 1<<20)
	for lines.Scan() {
		visit(lines.Text())
	}
	check(lines.Err())
	check(f.Close())
}

// shuffledText returns the large text followed by three copies in which each
// sentence's words are shuffled. Its new n-grams have the same words as the n-grams
// that a decoder asks for, so they are stored in between them.
func (b *bench) shuffledText() string {
	random := rand.New(rand.NewPCG(1, 1))
	return b.generate("shuffled.txt", func(line func(string)) {
		eachLine(b.largeText(), line)
		for range 3 {
			eachLine(b.largeText(), func(sentence string) {
				words := strings.Fields(sentence)
				random.Shuffle(len(words), func(i, j int) { words[i], words[j] = words[j], words[i] })
				line(strings.Join(words, " "))
			})
		}
	})
}

// wordyText returns a text followed by ten million words that occur once.
func (b *bench) wordyText(text string) string {
	return b.generate("wordy.txt", func(line func(string)) {
		eachLine(text, line)
		for n := range 5_000_000 {
			line(fmt.Sprintf("the left%d of right%[1]d", n))
		}
	})
}

// scale shows how memory and start-up change with the size of a model.
func (b *bench) scale() {
	t := newTable("scale", "text | n-grams | `cairn lm` | compile fr-hiero | bytes an n-gram | decode fr-hiero | start and translate a word")
	tenth := b.derived("tenth.txt", b.largeText(), `awk 'NR % 10 == 0' "$1" > "$2"`)
	for _, c := range []struct{ name, text string }{
		{"every tenth line", tenth}, {"the large text", b.largeText()},
		{"with three shuffled copies", b.shuffledText()}, {"a tenth, and 10M more words", b.wordyText(tenth)},
	} {
		lm := b.estimate(c.text)
		model := b.modelWithLM(french, lm, "")
		if c.text != b.largeText() {
			check(os.Remove(lm.path))
		}
		compiled := b.compiled[model]
		t.add("%s | %.0fM | %.0f Y; %.0f MB | %.0f Y; %.0f MB | %.1f | %s | %s", c.name, lm.ngrams/1e6, lm.cpu/b.y, lm.mb, compiled.cpu/b.y, compiled.mb,
			bytesEach(model, lm), b.cost(b.decode(model, b.input(french), "")), b.startUp(model, "merci"))
	}
	b.print(t)

	t = newTable("sparse", "feature names | compile | start and translate a word")
	for _, names := range []int{1, 1_000_000} {
		table := b.generate("sparse.txt", func(line func(string)) {
			for n := range 1_000_000 {
				line(fmt.Sprintf("[X] ||| s%d ||| t%d ||| feature_%d=1", n/10, n%1000, n%names))
			}
		})
		model := b.compile(table, fmt.Sprint("sparse", names), "--dialect cdec")
		t.add("%d | %s | %s", names, b.cost(b.compiled[model]), b.startUp(model, "s7"))
	}
	b.print(t)
}

func (b *bench) startUp(model, word string) string {
	o := b.timed(model, []string{word}, "")
	return fmt.Sprintf("%.0f ms; %.0f MB", 1000*o.wall, o.mb)
}
