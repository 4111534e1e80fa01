package main

import (
	"fmt"
	"strings"
)

// forms checks the targets for high-scope grammars, and times the choice of --form auto.
func (b *bench) forms() {
	t := newTable("unpruned", "what | target | measured | met")
	model := b.model(ghkm, "")
	o := b.decode(model, b.input(ghkm), "")
	above := o.score() - b.best(ghkm)
	t.add("de-ghkm, all rules | ≤ 9.2 Y; ≤ 150 MB; mean score ≥ the best at scope 3 less 0.04 | %.2f Y; %.0f MB; %+.3f (BLEU %.2f) | %s",
		o.cpu/b.y, o.mb, above, b.bleu(ghkm, o), verdict(o.cpu/b.y <= 9.2 && o.mb <= 150 && above >= -0.04))
	pruned := b.decode(b.model(ghkm, scope3), b.input(ghkm), "")
	t.add("de-ghkm, scope 3, for comparison | | %.2f Y; %.0f MB; %+.3f (BLEU %.2f) | ", pruned.cpu/b.y, pruned.mb, pruned.score()-b.best(ghkm), b.bleu(ghkm, pruned))
	previous := b.decode(model, b.long(20), "--max-span 0")
	for _, words := range []int{40, 80} {
		o := b.decode(model, b.long(words), "--max-span 0")
		t.add("all rules, `--max-span 0`, from %d to %d words | time grows ≤ 10× | %.1f×, to %.2f Y a sentence; %.0f MB | %s",
			words/2, words, o.cpu/previous.cpu, o.cpu/b.y/float64(len(b.long(words))), o.mb, verdict(o.cpu <= 10*previous.cpu))
		previous = o
	}
	o = b.timed(b.model(samt, ""), b.input(samt), "--no-lm --table-limit 0")
	t.add("bn-samt, exact, `--no-lm` | ≤ 2 Y; ≤ 200 MB | %.2f Y; %.0f MB | %s", o.cpu/b.y, o.mb, verdict(o.cpu/b.y <= 2 && o.mb <= 200))
	b.print(t)

	t = newTable("forms", "model | flat | LNF | ALNF | `--form auto` picks")
	for _, c := range []struct{ name, system, flags string }{{"de-hiero", hiero, ""}, {"de-ghkm, scope 3", ghkm, scope3}, {"bn-samt", samt, ""}} {
		cells := []string{c.name}
		for _, form := range []string{"flat", "lnf", "alnf"} {
			o := b.decode(b.model(c.system, c.flags+" --form "+form), b.input(c.system), "")
			cells = append(cells, fmt.Sprintf("%.2f Y, %.0f MB", o.stat("parse_s", "forest_s")/b.y, o.mb))
		}
		_, chosen, _ := strings.Cut(b.compiled[b.model(c.system, c.flags)].messages, "form    ")
		t.add("%s | %s", strings.Join(cells, " | "), chosen[:strings.Index(chosen, ":")])
	}
	b.print(t)
}

// denero reproduces Figure 4 and Tables 1 to 3 of DeNero et al. (2009) on unpruned de-ghkm.
func (b *bench) denero() {
	t := newTable("policies", "policy | symbols, de-ghkm | symbols in the paper (one sentence)")
	for i, policy := range []string{"right", "left", "greedy", "optimal"} {
		model, note := b.model(ghkm, "--form lnf --coarse none --binarize "+policy), ""
		if strings.Contains(b.compiled[model].messages, "unproven") {
			note = " (unproven, after a minute)"
		}
		t.add("%s | %.0f%s | %d", policy, b.summary(model, " introduced"), note, []int{8095, 5871, 1101, 443}[i])
	}
	b.print(t)

	lnf, alnf := b.model(ghkm, "--form lnf --coarse none --binarize greedy"), b.model(ghkm, "--form alnf --coarse none")
	cluster, subset := b.model(ghkm, "--form alnf --coarse cluster"), b.model(ghkm, "--form alnf --coarse subset")
	t = newTable("parsing", "parser | inside passes, 40 words | cut | cut in the paper | with the outside pass | inside passes, `input.txt` | mean score | BLEU")
	var baseline float64
	for _, c := range []struct {
		name, parser, model string
		paper               float64 // minutes
	}{
		{"LNF, no bound checks", "unbounded", lnf, 264}, {"LNF", "", lnf, 181}, {"ALNF", "", alnf, 104},
		{"ALNF, clustering", "", cluster, 79}, {"ALNF, subsets", "", subset, 50},
	} {
		long, short := b.decodeWith(c.parser, c.model, b.long(40), "--max-span 0"), b.decodeWith(c.parser, c.model, b.input(ghkm), "")
		inside := long.stat("coarse_s", "parse_s")
		if baseline == 0 {
			baseline = inside
		}
		t.add("%s | %.2f Y | %.0f%% | %.0f%% | %.2f Y | %.2f Y | %.3f | %.2f", c.name, inside/b.y, 100*(1-inside/baseline), 100*(1-c.paper/264),
			(inside+long.stat("forest_s"))/b.y, short.stat("coarse_s", "parse_s")/b.y, short.score(), b.bleu(ghkm, short))
	}
	b.print(t)

	t = newTable("reranking", "pruning | beam | inside | outside | LM | total | mean score | BLEU | paper: minutes | BLEU")
	for _, c := range []struct{ name, flags, paper string }{
		{"none | 20", "--pop-limit 20 --margin inf --coarse-margin inf", "346 | 57.67"},
		{"coarse parsing | 200", "--pop-limit 200 --margin inf --coarse-margin 5", "239 | 58.43"},
		{"max marginals | 200", "--pop-limit 200 --coarse-margin inf", "241 | 58.63"},
		{"both | 2000", "--pop-limit 2000 --coarse-margin 5", "253 | 58.90"},
	} {
		o := b.decode(subset, b.input(ghkm), "--search grow "+c.flags)
		t.add("%s | %.2f Y | %.2f Y | %.2f Y | %.2f Y | %.3f | %.2f | %s", c.name,
			o.stat("coarse_s", "parse_s")/b.y, o.stat("forest_s")/b.y, o.stat("search_s")/b.y, o.cpu/b.y, o.score(), b.bleu(ghkm, o), c.paper)
	}
	b.print(t)
}
