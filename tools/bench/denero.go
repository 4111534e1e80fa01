package main

import (
	"cmp"
	"fmt"
	"strings"
)

// forms checks the targets for high-scope grammars, and times the choice of --form auto.
func (b *bench) forms() {
	t := newTable("unpruned", "what | target | measured | met")
	model := b.model(ghkm, "")
	o := b.decode(model, b.input(ghkm), "")
	above := o.score() - b.best(ghkm)
	t.add("de-ghkm, all rules | ≤ 9.2 Y; ≤ 150 MB; mean score ≥ the best at scope 3 less 0.04 | %.2f Y; %.0f MB; score %+.3f; BLEU %.2f | %s",
		o.cpu/b.y, o.mb, above, b.bleu(ghkm, o), verdict(o.cpu/b.y <= 9.2 && o.mb <= 150 && above >= -0.04))
	pruned := b.decode(b.model(ghkm, scope3), b.input(ghkm), "")
	t.add("de-ghkm, scope 3, for comparison | | %.2f Y; %.0f MB; score %+.3f; BLEU %.2f | ", pruned.cpu/b.y, pruned.mb, pruned.score()-b.best(ghkm), b.bleu(ghkm, pruned))
	previous := b.decode(model, b.long(20), "--max-span 0")
	for _, words := range []int{40, 80} {
		o := b.decode(model, b.long(words), "--max-span 0")
		t.add("all rules, `--max-span 0`, from %d to %d words | time grows ≤ 10× | time grows %.1f×, to %.2f Y a sentence; %.0f MB | %s",
			words/2, words, o.cpu/previous.cpu, o.cpu/b.y/float64(len(b.long(words))), o.mb, verdict(o.cpu <= 10*previous.cpu))
		previous = o
	}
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
	b.deneroPolicies()
	b.deneroParsing()
	b.deneroReranking()
}

func (b *bench) deneroPolicies() {
	t := newTable("policies", "policy | symbols, de-ghkm | symbols in the paper (one sentence)")
	for i, policy := range []string{"right", "left", "greedy", "optimal"} {
		model, note := b.model(ghkm, "--form lnf --coarse none --binarize "+policy), ""
		if strings.Contains(b.compiled[model].messages, "unproven") {
			note = " (unproven, after a minute)"
		}
		t.add("%s | %.0f%s | %d", policy, b.summary(model, " introduced"), note, []int{8095, 5871, 1101, 443}[i])
	}
	b.print(t)
}

func (b *bench) deneroParsing() {
	lnf := b.model(ghkm, "--form lnf --coarse none --binarize greedy")
	alnf := b.model(ghkm, "--form alnf --coarse none")
	cluster := b.model(ghkm, "--form alnf --coarse cluster")
	subset := b.model(ghkm, "--form alnf --coarse subset")
	t := newTable("parsing", "technique | cut in the paper | the paper's parser | cut | Cairn's parser | cut | mean scores")
	var baseline float64
	cell := func(p parsed) string {
		return fmt.Sprintf("%.2f Y | %.0f%%", p.seconds/b.y, 100*(1-p.seconds/baseline))
	}
	for _, c := range []struct {
		name, theirs, ours, model string
		minutes                   float64 // in the paper
	}{
		{"LNF, no bound checks", "lnf-unbounded", "", lnf, 264},
		{"LNF", "lnf", "cairn", lnf, 181},
		{"ALNF", "alnf", "cairn", alnf, 104},
		{"ALNF, clustering", "-margin 2 alnf", "-margin 2 cairn", cluster, 79},
		{"ALNF, subsets", "-margin 2 alnf", "-margin 2 cairn", subset, 50},
	} {
		theirs := b.parse(c.theirs, c.model, b.long(40))
		baseline = cmp.Or(baseline, theirs.seconds)
		rest := fmt.Sprintf(" | | %.3f", theirs.score)
		if c.ours != "" {
			ours := b.parse(c.ours, c.model, b.long(40))
			rest = fmt.Sprintf("%s | %.3f, %.3f", cell(ours), theirs.score, ours.score)
		}
		t.add("%s | %.0f%% | %s | %s", c.name, 100*(1-c.minutes/264), cell(theirs), rest)
	}
	b.print(t)

	t = newTable("coarse", "coarse grammar | inside passes | with the outside pass | whole decode | mean score")
	for _, c := range [][2]string{{"none", alnf}, {"clustering", cluster}, {"subsets", subset}} {
		o := b.timed(c[1], b.long(40), "--max-span 0")
		inside := o.stat("coarse_s", "parse_s")
		t.add("%s | %.2f Y | %.2f Y | %.2f Y | %.3f", c[0], inside/b.y, (inside+o.stat("forest_s"))/b.y, o.cpu/b.y, o.score())
	}
	b.print(t)
}

func (b *bench) deneroReranking() {
	subset := b.model(ghkm, "--form alnf --coarse subset")
	input := b.lines("de-ghkm/short.txt")
	t := newTable("reranking", "pruning | beam | inside | outside | LM | total | memory | mean score | BLEU | paper: minutes | BLEU")
	for _, c := range []struct{ name, flags, paper string }{
		{"none | 20", "--pop-limit 20 --margin inf --coarse-margin inf", "346 | 57.67"},
		{"coarse parsing | 200", "--pop-limit 200 --margin inf --coarse-margin 5", "239 | 58.43"},
		{"max marginals | 200", "--pop-limit 200 --coarse-margin inf", "241 | 58.63"},
		{"both | 2000", "--pop-limit 2000 --coarse-margin 5", "253 | 58.90"},
	} {
		o := b.decode(subset, input, "--search grow "+c.flags)
		t.add("%s | %.2f Y | %.2f Y | %.2f Y | %.2f Y | %.0f MB | %.3f | %.2f | %s", c.name, o.stat("coarse_s", "parse_s")/b.y,
			o.stat("forest_s")/b.y, o.stat("search_s")/b.y, o.cpu/b.y, o.mb, o.score(), b.bleuOf(ghkm, input, o), c.paper)
	}
	b.print(t)
}
