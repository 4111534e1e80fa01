package pairs

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/language/display"
)

var update = flag.Bool("update", false, "write language_names.tsv anew")

func TestLanguageNamesAreUnicodes(t *testing.T) {
	namers := []display.Namer{display.English.Languages(), display.Self, display.German.Languages(), display.French.Languages(), display.Spanish.Languages()}
	var want strings.Builder
	for _, tag := range display.Supported.Tags() {
		names := []string{tag.String()}
		for _, namer := range namers {
			if name := namer.Name(tag); name != "" && !slices.ContainsFunc(names[1:], func(known string) bool { return strings.EqualFold(known, name) }) {
				names = append(names, name)
			}
		}
		if len(tag.String()) == 2 {
			want.WriteString(strings.Join(names, "\t") + "\n")
		}
	}
	if *update {
		if err := os.WriteFile("language_names.tsv", []byte(want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if strings.ReplaceAll(languageNames, "\r", "") != want.String() {
		t.Error("language_names.tsv is out of date; run go generate")
	}
}
