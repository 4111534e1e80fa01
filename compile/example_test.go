package compile_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"cairn/compile"
)

func ExampleCompile() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	summary, err := compile.Compile(context.Background(), filepath.Join(dir, "model"),
		[]string{"../tools/examples/syntax/joshua.config"}, compile.Options{MaxScope: new(3)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Read, "read,", summary.Kept, "kept, stored as", summary.Form)
	// Output: 60 read, 55 kept, stored as alnf
}

func ExamplePrune() {
	table := "[NP] ||| [DT,1] [NN,2] ||| [DT,1] [NN,2] ||| 0.4\n" +
		"[NP] ||| [DT,1] [JJ,2] [NN,3] ||| [DT,1] [JJ,2] [NN,3] ||| 1.1\n"
	_, err := compile.Prune(context.Background(), os.Stdout, "-", compile.Options{MaxScope: new(3), Stdin: strings.NewReader(table)})
	if err != nil {
		log.Fatal(err)
	}
	// Output: [NP] ||| [DT,1] [NN,2] ||| [DT,1] [NN,2] ||| 0.4
}
