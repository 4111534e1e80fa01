package main

import (
	"fmt"
	"html"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// markup translates help's test text with and without its inline tags. It also looks for changed numbers and placeholders.
func (b *bench) markup() {
	help := b.software("help")
	model, _ := b.trained(help)
	tagged := b.lines("../corpora/software/help.test.html")
	plain, marked := b.inTurns(
		func() outcome { return measure(exec.Command(b.cairn, "decode", "--threads", "1", model), help.input) },
		func() outcome {
			return measure(exec.Command(b.cairn, "decode", "--threads", "1", "--html", model), tagged)
		},
	)
	tag := regexp.MustCompile(`<[^>]*>`)
	var texts []string
	sound := 0
	for i, line := range splitLines(marked.out) {
		texts = append(texts, html.UnescapeString(tag.ReplaceAllString(line, "")))
		before, wasNested := elementsOf(tagged[i])
		after, isNested := elementsOf(line)
		if maps.Equal(before, after) && isNested == wasNested {
			sound++
		}
	}
	t := newTable("markup", "help's test text | BLEU of the text | time | sound paragraphs")
	t.add("without tags | %.2f | %s | ", b.bleuOfLines(help, splitLines(plain.out)), b.time(plain.cpu))
	t.add("with tags, `--html` | %.2f | %s | %d of %d", b.bleuOfLines(help, texts), b.time(marked.cpu), sound, len(tagged))
	b.print(t)
	for _, c := range []trainable{help, b.software("messages")} {
		model, _ := b.trained(c)
		changed := 0
		for i, line := range splitLines(measure(exec.Command(b.cairn, "decode", model), c.input).out) {
			if !slices.Equal(protectedIn(c.input[i]), protectedIn(line)) {
				changed++
			}
		}
		fmt.Printf("%s: %d of %d lines lose or gain a number or a placeholder\n", c.name, changed, len(c.input))
	}
}

// elementsOf returns each different start tag of a line, with whether any element that it starts has a word.
func elementsOf(line string) (hasWord map[string]bool, isNested bool) {
	hasWord = map[string]bool{}
	var open []string
	isNested = true
	for _, part := range regexp.MustCompile(`<[^>]*>|[^<]+`).FindAllString(line, -1) {
		last := len(open) - 1
		switch {
		case strings.HasPrefix(part, "</"):
			isNested = isNested && last >= 0 && strings.HasPrefix(open[last][1:], strings.Trim(part, "</>"))
			open = open[:max(last, 0)]
		case part[0] == '<':
			open = append(open, part)
			if _, ok := hasWord[part]; !ok {
				hasWord[part] = false
			}
		case strings.TrimSpace(part) != "":
			for _, tag := range open {
				hasWord[tag] = true
			}
		}
	}
	return hasWord, isNested && len(open) == 0
}

func protectedIn(line string) []string {
	return slices.Sorted(slices.Values(regexp.MustCompile(`%[-\d.$]*[a-z]\b|\{\w*\}|\d+`).FindAllString(line, -1)))
}
