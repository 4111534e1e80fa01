// Command parsebench times a parser of package baseline, for the benchmarks:
//
//	parsebench [-margin M] PARSER MODEL < SENTENCES
//
// It prints the parser's seconds and the sentences' mean best score.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"cairn/decode/internal/baseline"
)

func main() {
	log.SetFlags(0)
	margin := flag.Float64("margin", 0, "margin of the coarse pass; 0 for none")
	flag.Parse()
	if flag.NArg() != 2 {
		log.Fatal("usage: parsebench [-margin M] PARSER MODEL < SENTENCES")
	}
	debug.SetGCPercent(20) // as in cairn decode
	text, err := io.ReadAll(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	scores, elapsed, err := baseline.Run(flag.Arg(1), flag.Arg(0), float32(*margin), slices.Collect(strings.Lines(string(text))))
	if err != nil {
		log.Fatal(err)
	}
	mean := 0.0
	for _, score := range scores {
		mean += float64(score) / float64(len(scores))
	}
	fmt.Println(elapsed.Seconds(), mean)
}
