package main

import (
	"os/exec"
	"path/filepath"
)

// training measures the steps from Multi30k's text to rules, on all cores.
func (b *bench) training() {
	t := newTable("training", "step | Cairn | wall | the usual tools, recorded | target | met")
	file := func(name string) string { return b.data("../corpora/multi30k/" + name) }
	row := func(step, usual string, target float64, args ...string) {
		o := b.typical(func() outcome { return measure(exec.Command(b.cairn, args...), nil) })
		t.add("%s | %s | %.1f s | %s | ≤ %g Y | %s", step, b.cost(o), o.wall, usual, target, verdict(o.cpu <= target*b.y))
	}
	system := filepath.Join(b.work, "extracted")
	row("`align`", "3.4 Y", 3.4, "align", file("train.de"), file("train.en"))
	row("`extract`, Hiero", "103 Y; 970 MB", 15, "extract", "--force", "-o", system, file("train.de"), file("train.en"), file("train.align"))
	row("`extract`, string-to-tree", "16 Y", 16,
		"extract", "--force", "--grammar", "string-to-tree", "-o", system, file("train.de"), file("train.en.trees"), file("train.align"))
	b.print(t)
}
