// Command bench measures the cairn binary on the reference models and prints
// Markdown tables; docs/benchmarks.md gives the method. Run it with make bench.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// bench holds the settings of a run.
type bench struct {
	models, work, docs string
	cairn, parsebench  string
	moses, travatar    string
	lmplz, release     string
	fit                string
	repeats, fitSteps  int

	y        float64            // the yardstick, in CPU seconds
	compiled map[string]outcome // by model name
}

type suite struct {
	name string
	run  func(*bench)
}

func suites() []suite {
	return []suite{
		{"speed", (*bench).speed}, {"table-size", (*bench).tableSize}, {"on-disk", (*bench).onDisk},
		{"targets", (*bench).targets}, {"peers", (*bench).peers}, {"curves", (*bench).curves}, {"accuracy", (*bench).accuracy}, {"quantize", (*bench).quantize},
		{"forms", (*bench).forms}, {"denero", (*bench).denero}, {"trees", (*bench).trees}, {"sennrich", (*bench).sennrich},
		{"huck", (*bench).huck}, {"serve", (*bench).serve}, {"lm", (*bench).languageModels}, {"scale", (*bench).scale},
		{"growth", (*bench).growth}, {"inputs", (*bench).inputs}, {"training", (*bench).training},
		{"pipeline", (*bench).pipeline}, {"memory", (*bench).memory}, {"markup", (*bench).markup}, {"learning", (*bench).learning},
		{"compile-size", (*bench).compileSize}, {"corpus-size", (*bench).corpusSize}, {"shrink", (*bench).shrink}, {"auto", (*bench).auto},
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	log.SetFlags(log.Ltime)
	b := &bench{compiled: map[string]outcome{}}
	flag.StringVar(&b.models, "models", "", "directory of the reference models")
	flag.StringVar(&b.work, "work", "build/bench", "directory for models, inputs and plots; needs 50 GB")
	flag.StringVar(&b.docs, "docs", "", "directory of docs whose tables and plots to replace")
	flag.StringVar(&b.cairn, "cairn", "bin/cairn", "the binary to measure")
	flag.StringVar(&b.parsebench, "parsebench", "bin/parsebench", "the binary with the papers' parsers")
	flag.StringVar(&b.moses, "moses", "", "a Moses binary to run side by side, with CreateOnDiskPt and build_binary in its directory")
	flag.StringVar(&b.travatar, "travatar", "", "a Travatar binary to run side by side")
	flag.StringVar(&b.lmplz, "lmplz", "", "KenLM's lmplz, to run side by side")
	flag.StringVar(&b.release, "release", "", "the last release's binary, to run side by side")
	flag.StringVar(&b.fit, "fit", "bin/fit", "the binary that fits the numbers of the search auto")
	flag.IntVar(&b.fitSteps, "fit-steps", 0, "steps for which the suite auto fits all its numbers, before it turns terms off")
	flag.IntVar(&b.repeats, "repeats", 3, "runs of each short measurement, of which the median counts")
	flag.Parse()
	if _, err := os.Stat(filepath.Join(b.models, "de-hiero")); err != nil {
		log.Fatalf("the reference models are not in %q; set MODELS", b.models)
	}
	if b.release == "" {
		log.Fatal("-release must name the last release's binary; make bench builds it")
	}
	names := []string{"profile"}
	for _, s := range suites() {
		names = append(names, s.name)
	}
	for _, name := range flag.Args() {
		if !slices.Contains(names, name) {
			log.Fatalf("no suite %q; choose from %s", name, strings.Join(names, " "))
		}
	}
	for _, path := range []*string{&b.models, &b.work} {
		var err error
		*path, err = filepath.Abs(*path)
		check(err)
	}
	check(os.MkdirAll(b.work, 0o755))
	for _, s := range suites() {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), s.name) {
			b.yardstick()
			fmt.Printf("\n## %s\n", s.name)
			s.run(b)
		}
	}
	if slices.Contains(flag.Args(), "profile") {
		b.profile()
	}
}
