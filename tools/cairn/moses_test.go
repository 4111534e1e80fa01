package main

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheTunersCalls(t *testing.T) {
	input, reference := workspace(t)
	shown := ok(t, "", "-threads", "2", "-config", "de-en/moses.ini", "-inputtype", "0", "-show-weights")
	if want := "LM0= 0.5\nUnknownWordPenalty0 UNTUNEABLE\nWordPenalty0= -0.5\nPhrasePenalty0= -0.1\nTranslationModel0= 0.1 0.3\nTranslationModel1= 0\n"; shown != want {
		t.Errorf("got %s", shown)
	}

	// The tuner writes a new config in each round, and overrides weights besides.
	tuned := "# iteration 2\n" + strings.Replace(read(t, "de-en/moses.ini"), "LM0= 0.5", "LM0= 0.01", 1)
	write(t, "de-en/run2.moses.ini", tuned)
	r := cairn(t, "", "-config", "de-en/run2.moses.ini", "-weight-overwrite", "WordPenalty0= 0.2 TranslationModel0= x -0.2",
		"-n-best-list", "best100", "100", "distinct", "-input-file", "de-en/input.txt")
	if models, _ := filepath.Glob(mosesCache + "/*"); r.status != 0 || r.err != "" || len(models) != 1 || r.out == reference {
		t.Fatalf("got %+v and the models %v", r, models)
	}
	write(t, "de-en/same.ini", tuned+"WordPenalty0= 0.2\nTranslationModel0= 0.1 -0.2\n")
	ok(t, "", "compile", "-o", "recompiled", "de-en/same.ini")
	want := regexp.MustCompile(`UnknownWordPenalty0= \S+ `).ReplaceAllString(ok(t, input, "decode", "--nbest", "100", "--distinct", "recompiled"), "")
	if got := read(t, "best100"); got != want || r.out != ok(t, input, "decode", "recompiled") {
		t.Errorf("the adapter and a recompile differ:\n%.400s\n%.400s", got, want)
	}

	write(t, "de-en/rules", strings.Replace(read(t, "de-en/rules"), "dog", "fox", 1))
	if got := ok(t, "hund\n", "-f", "de-en/moses.ini"); got != "fox\n" {
		t.Errorf("after the table changed, got %q", got)
	}
}

func TestTheTunersOptionsAreSettingsOfTheConfig(t *testing.T) {
	workspace(t)
	const sentence = "die frau hat das buch gelesen .\n"
	want := ok(t, sentence, "decode", "--max-span", "1", "model")
	if got := ok(t, sentence, "-f", "de-en/moses.ini", "-max-chart-span", "1", "-s", "100", "-dl", "-1"); got != want || got == ok(t, sentence, "decode", "model") {
		t.Errorf("got %q, want %q", got, want)
	}
	// The glue's limit is kept when both stand on one line.
	write(t, "de-en/one-line.ini", regexp.MustCompile(`\[max-chart-span\]\n(\d+)\n`).ReplaceAllString(read(t, "de-en/moses.ini"), "[max-chart-span]\n$1 "))
	contains(t, read(t, "de-en/one-line.ini"), " 1000\n")
	dogs := strings.Repeat("hund ", 30) + "\n"
	if got := ok(t, dogs, "-f", "de-en/one-line.ini", "-max-chart-span", "1"); strings.Count(got, "dog") != 30 {
		t.Errorf("got %q", got)
	}
	long := strings.Repeat("der ", 501) + "\n"
	if got := ok(t, long, "-f", "de-en/moses.ini", "-max-words", "600"); len(strings.Fields(got)) != 501 {
		t.Errorf("got %q", got)
	}
	r := cairn(t, "", "-f", "de-en/moses.ini", "-mbr")
	contains(t, r.err, "[mbr] is not supported")
	if r.status != exitUsage {
		t.Errorf("the status is %d", r.status)
	}
}
