package compile

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cairn/decode"
	"cairn/store"
)

type files map[string]string

// with returns f with some files replaced; names and contents alternate.
func (f files) with(changes ...string) files {
	f = maps.Clone(f)
	for i := 0; i < len(changes); i += 2 {
		f[changes[i]] = changes[i+1]
	}
	return f
}

// edit returns f with old replaced in one file.
func (f files) edit(name, old, replacement string) files {
	if !strings.Contains(f[name], old) {
		panic(name + " lacks " + old)
	}
	return f.with(name, strings.ReplaceAll(f[name], old, replacement))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// built is the outcome of a compile.
type built struct {
	Summary
	model    string
	warnings string
	err      error
}

// compile writes the files to a new working directory and compiles the inputs,
// by default "config".
func (f files) compile(t *testing.T, opts Options, inputs ...string) (b built) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range f {
		must(t, os.MkdirAll(filepath.Dir(name), 0o755))
		must(t, os.WriteFile(name, []byte(content), 0o644))
	}
	if inputs == nil {
		inputs = []string{"config"}
	}
	opts.Warn = func(err error) { b.warnings += err.Error() + "\n" }
	b.model, _ = filepath.Abs("model")
	b.Summary, b.err = Compile(t.Context(), b.model, inputs, opts)
	return b
}

func (b built) translate(t *testing.T, sentence string) decode.Translation {
	t.Helper()
	must(t, b.err)
	d, err := decode.Open(b.model, decode.Options{})
	must(t, err)
	r, err := d.Translate(t.Context(), sentence)
	must(t, err)
	must(t, d.Close())
	return r.Translations[0]
}

func (b built) digest(t *testing.T) string {
	t.Helper()
	must(t, b.err)
	s, err := store.Open(b.model, 1<<20)
	must(t, err)
	must(t, s.Verify())
	must(t, s.Close())
	return s.Manifest.Digest
}

const arpa = `\data\
ngram 1=5
ngram 2=2

\1-grams:
-2	<unk>
-99	<s>	-0.5
-1	</s>
-1	the	-0.25
-1.5	cat

\2-grams:
-0.5	<s> the
-0.25	the cat

\end\
`

// moses translates "le chat" as "the cat", whose log10 probability is -1.75.
func moses() files {
	return files{
		"lm": arpa,
		"rules": `le [X] ||| the [X] ||| 0.5 1 ||| 0-0
chat [X] ||| cat [X] ||| 0.5 0.25 ||| 0-0
[X][X] noir [X] ||| black [X][X] [X] ||| 1 0.5 ||| 0-1 1-0
[X][X] [X][X] de [X][X] [X][X] [X] ||| [X][X] [X][X] [X][X] [X][X] [X] ||| 0.1 0.1 ||| 0-3 1-2 3-1 4-0
`,
		"glue": `<s> [X] ||| <s> [S] ||| 1 ||| 0-0
[X][S] </s> [X] ||| [X][S] </s> [S] ||| 1 ||| 0-0 1-1
[X][S] [X][X] [X] ||| [X][S] [X][X] [S] ||| 2.718 ||| 0-0 1-1
`,
		"config": `[search-algorithm]
3
[feature]
UnknownWordPenalty
WordPenalty
PhraseDictionaryMemory name=TM0 num-features=2 path=rules
PhraseDictionaryMemory name=TM1 num-features=1 path=glue
KENLM name=LM0 path=lm
[weight]
WordPenalty0= -1
TM0= 1 2
TM1= 0
LM0= 0.5
`,
	}
}
