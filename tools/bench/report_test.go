package main

import (
	"os"
	"strings"
	"testing"
)

func TestTheDocsAndTheReadmeGetATableWithoutItsTargets(t *testing.T) {
	t.Chdir(t.TempDir())
	const before = "Text.\n<!-- bench:t -->\nold\n<!-- /bench -->\n"
	pages := []string{"README.md", "docs/page.md"}
	check(os.Mkdir("docs", 0o777))
	for _, page := range pages {
		check(os.WriteFile(page, []byte(before), 0o666))
	}
	figures := newTable("t", "what | target | measured | met")
	figures.add("start | ≤ 25 ms | %d ms | %s", 47, verdict(false))
	(&bench{docs: "docs", y: 3}).print(figures)
	want := strings.Replace(before, "old", "| what | measured |\n|---|---|\n| start | 47 ms |\n\nY = 3.00 s in this run.", 1)
	for _, page := range pages {
		if got, _ := os.ReadFile(page); string(got) != want {
			t.Errorf("%s has\n%s", page, got)
		}
	}
}
