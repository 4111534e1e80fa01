package main

import (
	"fmt"
	"strings"
)

// growth checks inputs that could make the parser's cost grow faster than it should.
func (b *bench) growth() {
	t := newTable("growth", "what | target | measured | met")
	commas := b.generate("commas.txt", func(line func(string)) {
		const gaps = ", [X,1] , [X,2] , [X,3] , [X,4] , [X,5] , [X,6] ,"
		line("[X] ||| a ||| a ||| f=1")
		line("[X] ||| [X,1] , [X,2] ||| [X,1] , [X,2] ||| f=1")
		line("[X] ||| " + gaps + " ||| " + gaps + " ||| f=1")
	})
	for _, form := range []string{"flat", "lnf", "alnf"} {
		o := b.timed(b.compile(commas, "commas", "--dialect cdec --form "+form), []string{strings.Repeat("a , ", 50)}, "--max-span 0")
		t.add("a rule with six gaps between commas, on 100 words of `a , a ,`; %s | ≤ 1.5 s; ≤ 100 MB | %.2f s; %.0f MB | %s",
			form, o.cpu, o.mb, verdict(o.cpu <= 1.5 && o.mb <= 100))
	}
	labels := b.generate("labels.txt", func(line func(string)) {
		for n := range 150_000 {
			line(fmt.Sprintf("[L%d] ||| w%[1]d ||| t ||| 0.5", n))
		}
	})
	o := b.timed(b.compile(labels, "labels", "--dialect joshua"), []string{strings.Repeat("w1 ", 300)}, "")
	t.add("150,000 labels, each with a glue rule, and 300 words that use one | ≤ 120 MB | %.2f s; %.0f MB | %s", o.cpu, o.mb, verdict(o.mb <= 120))
	b.print(t)
}
