package guess

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// wordList has source words by falling frequency. Words of ASCII letters that end in y are of the target too.
type wordList []string

func (l wordList) Translates(word string) (uint32, bool) {
	return uint32(1000 + slices.Index(l, word)), slices.Contains(l, word)
}

func (l wordList) StartingWith(prefix string) []string {
	return slices.DeleteFunc(slices.Clone(l), func(word string) bool { return !strings.HasPrefix(word, prefix) })
}

func (l wordList) IsTarget(word string) bool { return strings.HasSuffix(word, "y") }

func TestReadings(t *testing.T) {
	words := wordList(strings.Fields("seichten seichtes seicht Hochzeit Kuss frei Licht Bühne grün blau rosen berg Kristy tos tad hockey"))
	for word, want := range map[string]string{
		"seichte":          "[[seichten]]",
		"seichtem":         "[[seichten]]",
		"seichtersten":     "[]",
		"Hochzeitskuss":    "[[Hochzeit Kuss]]",
		"Freilichtbühne":   "[[frei Licht Bühne]]",
		"Freilichtbühnen":  "[[frei Licht Bühne]]",
		"grün-blau":        "[[grün blau]]",
		"seichtblau":       "[[seicht blau]]",
		"seichttos":        "[[seicht tos]]",
		"Rosenberg":        "[]",
		"Kristin":          "[]",
		"tostad":           "[]",
		"freihockey":       "[]",
		"seichte2":         "[]",
		"Seichte":          "[]",
		"-":                "[]",
		"-------":          "[]",
		"rosenberg-------": "[]",
	} {
		if got := fmt.Sprint(Readings(word, false, words)); got != want {
			t.Errorf("%s is read as %s, want %s", word, got, want)
		}
	}
	if got := fmt.Sprint(Readings("Seichte", true, words)); got != "[[seichten]]" {
		t.Errorf("a first word is read as %s", got)
	}
}
