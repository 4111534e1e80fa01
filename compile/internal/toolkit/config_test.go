package toolkit

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cairn/compile/internal/config"
	"cairn/index/text"
)

// FuzzConfig checks that any config gives a consistent system or a placed error.
// Every file that it names reads as empty; "." is a path that always exists.
func FuzzConfig(f *testing.F) {
	examples, _ := filepath.Glob("../../../tools/examples/*/*.[ic][no]*[ig]")
	for _, path := range examples {
		if data, err := os.ReadFile(path); err == nil {
			f.Add(strings.NewReplacer("rules", ".", "lm.arpa", ".", "=glue", "=.", "path grammar", "path .", "path glue", "path .", "../de-en/", "").Replace(string(data)))
		}
	}
	f.Add("[ttable-file]\n6 0 0 2 .\n[lmodel-file]\n8 0 3 .\n[weight-t]\n1\n2\n[weight-l]\n1\n[mapping]\n0 T 0\n[unknown-lhs]\n.\n")
	f.Add("formalism=scfg\ngrammar=.\nweights=.\nfeature_function=KLanguageModel -n A . -x\ngoal=S\n")
	f.Add("tm = thrax pt 5 .\nlm = kenlm 5 true false 100 .\noov-list = A 0.5 B 0.5\nweights-file = .\n")
	f.Fuzz(func(t *testing.T, content string) {
		in, err := text.NewReader("config", strings.NewReader(content), text.Options{})
		if err != nil {
			return
		}
		s, err := ReadConfig(in, config.Env{IgnoreUnsupported: true, Warn: func(error) {}, Open: func(_, path string) (*text.Reader, error) {
			return text.NewReader(path, strings.NewReader(""), text.Options{})
		}})
		if err != nil && !strings.HasPrefix(err.Error(), "config:") {
			t.Fatalf("the error has no place: %v", err)
		}
		if err == nil && (len(s.Tables) == 0 || len(s.Tables) != len(s.Spec.Tables) || len(s.LMs) != len(s.Spec.LMs)) {
			t.Fatalf("the system is inconsistent: %+v", s)
		}
	})
}
