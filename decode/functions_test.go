package decode_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/compile/dump"
	"cairn/decode"
	"cairn/index"
)

// This file tests the feature functions of oracle_functions_test.go.

func casesWithFunctions(seed int, toolkit string) (s system, cases []stringCase) {
	r := rand.New(rand.NewPCG(uint64(seed), 28))
	s = randomSystemWithFunctions(r, toolkit)
	for len(cases) < 4 {
		if words := randomSentence(r); s.translate(words, false) != nil {
			cases = append(cases, stringCase{strings.Join(words, " "), s.translate(words, false), s.translate(words, true)})
		}
	}
	return s, cases
}

func toolkitWithFunctions(seed int) string {
	return []string{"moses", "cdec", "moses", "joshua"}[seed%4]
}

func TestFeatureFunctionsEqualBruteForce(t *testing.T) {
	forms := []compile.Options{{Form: "flat"}, {Form: "lnf"}, {Form: "alnf", Binarize: "greedy"}, {Form: "alnf", Coarse: "cluster"}}
	for seed := range seeds(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			s, cases := casesWithFunctions(seed, toolkitWithFunctions(seed))
			var forced []stringCase
			for _, c := range cases {
				if words := c.withLM[len(c.withLM)/2].words; len(words) > 0 {
					forced = append(forced, c.forced(strings.Join(words, " "), candidate{words: words}))
				}
			}
			for _, form := range forms {
				model := compileFiles(t, s.files(), form)
				checkModel(t, form.Form+" "+form.Coarse, model, cases, decode.Options{PopLimit: new(0), CoarseMargin: 1000})
				checkSearches(t, form.Form+" forced", model, forced, decode.Options{Forced: true}, "auto")
			}
		})
	}
}

func TestFeatureFunctionsSurviveNewWeightsAndADump(t *testing.T) {
	for seed := range seeds(16) {
		s, cases := casesWithFunctions(seed, toolkitWithFunctions(seed))
		model := compileFiles(t, s.files(), compile.Options{Form: formOf(seed)})
		m, err := index.Open(model, 1<<20)
		must(t, err)
		config, err := dump.System(t.Context(), t.TempDir(), m, "", func(err error) { t.Log(err) })
		must(t, err)
		must(t, m.Close())
		checkSearches(t, fmt.Sprint("the dump of ", seed), compileFile(t, config, compile.Options{}), cases, decode.Options{}, "cube")

		var opts decode.Options
		for name, weight := range s.functions.weights {
			opts.Weights = append(opts.Weights, decode.Feature{Name: name, Values: []float64{weight}})
		}
		clear(s.functions.weights)
		checkSearches(t, fmt.Sprint("new weights for ", seed), compileFiles(t, s.files(), compile.Options{Form: formOf(seed)}), cases, opts, "auto")
	}
}

// The oracle and Cairn could share a misreading of a toolkit. So the oracle is also held against the toolkit's own decoder.
func TestTheOracleAgreesWithThePeers(t *testing.T) {
	for toolkit, args := range map[string][]string{
		"moses": {"-f", "config", "-v", "0", "-cube-pruning-pop-limit", "5000", "-s", "5000", "-b", "0", "-n-best-list", "list", "10", "-n-best-factor", "0"},
		"cdec":  {"-c", "config", "--quiet", "--intersection_strategy", "full", "-k", "10"},
	} {
		t.Run(toolkit, func(t *testing.T) {
			variable := "CAIRN_" + strings.ToUpper(toolkit)
			if os.Getenv(variable) == "" {
				t.Skipf("%s does not name that decoder", variable)
			}
			for seed := range 100 {
				s, cases := casesWithFunctions(seed, toolkit)
				lists := listsOfPeer(t, exec.Command(os.Getenv(variable), args...), s.files(), cases)
				for i, c := range cases {
					isNear := func(got float64, want candidate) bool { return near(got, want.score) }
					if want := c.withLM[:min(10, len(c.withLM))]; !slices.EqualFunc(lists[i], want, isNear) {
						t.Errorf("seed %d, %q: the peer has %v, and the oracle %v", seed, c.sentence, lists[i], want)
					}
				}
			}
		})
	}
}

// listsOfPeer returns the scores of each case's n-best list, which the decoder writes to the file "list" or else prints.
func listsOfPeer(t *testing.T, decoder *exec.Cmd, files map[string]string, cases []stringCase) [][]float64 {
	decoder.Dir = writeFiles(t, files)
	input := ""
	for _, c := range cases {
		input += c.sentence + "\n"
	}
	var log strings.Builder
	decoder.Stdin = strings.NewReader(input)
	decoder.Stderr = &log
	output, err := decoder.Output()
	if err != nil {
		t.Fatal(err, log.String())
	}
	if list, err := os.ReadFile(filepath.Join(decoder.Dir, "list")); err == nil {
		output = list
	}
	lists := make([][]float64, len(cases))
	for line := range strings.Lines(string(output)) {
		fields := strings.Split(line, "|||")
		id, err := strconv.Atoi(strings.TrimSpace(fields[0]))
		must(t, err)
		score, err := strconv.ParseFloat(strings.TrimSpace(fields[3]), 64)
		must(t, err)
		lists[id] = append(lists[id], score)
	}
	return lists
}
