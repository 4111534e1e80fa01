package main

// sennrich reproduces Tables 2 to 4 of Sennrich (2014) on de-ghkm at scope 3.
func (b *bench) sennrich() {
	flat := b.model(ghkm, scope3+" --form flat")
	t := newTable("cykplus", "parser | words | time | memory | best score")
	prefixes := newTable("prefix-scope", "parser | 80 words, full | pruned | `input.txt`, full | pruned")
	times := figure{name: "cykplus-time", title: "de-ghkm, scope 3, no span limit", x: "words", y: "parse time (s)", logY: true}
	memory := figure{name: "cykplus-memory", title: times.title, x: "words", y: "peak memory (MB)", logY: true}
	for _, c := range []struct{ name, parser, form string }{
		{"CYK+, dot chart", "dot-chart", "flat"},
		{"recursive", "recursive", "flat"},
		{"recursive, compressed", "compressed", "flat"},
		{"Cairn, flat", "cairn", "flat"},
		{"Cairn, ALNF", "cairn", "alnf"},
	} {
		full := b.model(ghkm, scope3+" --form "+c.form)
		var longest parsed
		for _, words := range []int{20, 40, 80} {
			longest = b.parse(c.parser, full, b.long(words)[:1])
			t.add("%s | %d | %.2f s | %.0f MB | %.3f", c.name, words, longest.seconds, longest.mb, longest.score)
			times.add(c.name, float64(words), longest.seconds)
			memory.add(c.name, float64(words), longest.mb)
		}
		pruned := b.model(ghkm, scope3+" --max-prefix-scope 3 --form "+c.form)
		prefixes.add("%s | %.2f s | %.2f s | %.2f s | %.2f s", c.name, longest.seconds, b.parse(c.parser, pruned, b.long(80)[:1]).seconds,
			b.parse(c.parser, full, b.input(ghkm)).seconds, b.parse(c.parser, pruned, b.input(ghkm)).seconds)
	}
	prefixes.add("rules in the grammar | %.0f | %.0f | | ", b.summary(flat, " kept"), b.summary(b.model(ghkm, scope3+" --max-prefix-scope 3 --form flat"), " kept"))
	b.save(&times)
	b.save(&memory)
	b.print(t)
	b.print(prefixes)
}
