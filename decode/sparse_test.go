package decode_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"cairn/compile"
	"cairn/decode"
	"cairn/index"
)

// manyFeatures has two rules for each of 1,500 words, and a feature for each rule.
// Only the feature of the rule from s700 to b has a weight.
func manyFeatures(t *testing.T, opts compile.Options) string {
	var grammar strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&grammar, "[X] ||| s%d ||| a ||| a%[1]d=2\n[X] ||| s%[1]d ||| b ||| b%[1]d=3\n", i)
	}
	return compileFiles(t, map[string]string{
		"config": "formalism=scfg\ngrammar=grammar\nweights=weights\n", "grammar": grammar.String(), "weights": "b700 0.5\n",
	}, opts)
}

func TestFeaturesThatStayOnDiskScoreAndCanBeReweighted(t *testing.T) {
	for _, quantize := range []bool{false, true} {
		model := manyFeatures(t, compile.Options{Quantize: quantize})
		got := best(t, open(t, model, decode.Options{CacheSize: 1}), "s700")
		if last := got.Features[len(got.Features)-1]; got.Text != "b" || got.Score != 1.5 || !reflect.DeepEqual(last, decode.Feature{Name: "b700", Values: []float64{3}}) {
			t.Errorf("got %+v", got)
		}
		var warnings []error
		d := open(t, model, decode.Options{
			Weights:    []decode.Feature{{Name: "a700", Values: []float64{1}}, {Name: "a7000", Values: []float64{1}}},
			TableLimit: new(1), Warn: func(err error) { warnings = append(warnings, err) },
		})
		if got := best(t, d, "s700"); got.Text != "a" || got.Score != 2 || len(warnings) != 1 {
			t.Errorf("reweighted: got %+v and the warnings %v", got, warnings)
		}
		sum := 0.0
		for _, f := range d.Weights() {
			sum += f.Values[0]
		}
		if len(d.Weights()) < 3000 || sum != 1.5 {
			t.Errorf("%d weights sum to %g", len(d.Weights()), sum)
		}
		if _, err := decode.Open(model, decode.Options{Weights: []decode.Feature{{Name: "a1", Values: []float64{1, 2}}}}); err == nil {
			t.Error("a sparse feature takes two weights")
		}
	}
}

func TestOnlyALazyModelLeavesFeaturesOnDisk(t *testing.T) {
	dir := manyFeatures(t, compile.Options{Quantize: true})
	whole, err := index.Open(dir, 1<<20)
	must(t, err)
	lazy, err := index.OpenLazily(dir, 0)
	must(t, err)
	if len(whole.Features) < 3000 || len(lazy.Features) > 10 || lazy.FeatureCount() != len(whole.Features) {
		t.Fatalf("they list %d and %d features", len(whole.Features), len(lazy.Features))
	}
	for id, want := range whole.Features {
		if got := lazy.Feature(id); !reflect.DeepEqual(got, want) {
			t.Fatalf("feature %d is %+v, not %+v", id, got, want)
		}
	}
	must(t, whole.Close())
	must(t, lazy.Close())
}

func TestALongListGivesItsBestUnderNewWeightsEveryTime(t *testing.T) {
	var grammar strings.Builder
	for _, word := range []string{"a", "b"} {
		for i := range 500 {
			fmt.Fprintf(&grammar, "[X] ||| %s ||| %[1]s%d ||| old=%[2]d new=%d\n", word, i, i*7%500)
		}
	}
	model := compileFiles(t, map[string]string{
		"config": "formalism=scfg\ngrammar=grammar\nweights=weights\n", "grammar": grammar.String(), "weights": "old 1\n",
	}, compile.Options{})
	d := open(t, model, decode.Options{TableLimit: new(3)})
	for weight, want := range map[float64]string{1: "a357 a214 a71 b357 b214 b71 ", -1: "a0 a143 a286 b0 b143 b286 "} {
		must(t, d.SetWeights([]decode.Feature{{Name: "old", Values: []float64{0}}, {Name: "new", Values: []float64{weight}}}))
		for range 2 {
			got := ""
			for _, word := range []string{"a", "b"} {
				result, err := d.NBest(t.Context(), word, 10, false)
				must(t, err)
				for _, translation := range result.Translations {
					got += translation.Text + " "
				}
			}
			if got != want {
				t.Errorf("the weight %g gives %s, want %s", weight, got, want)
			}
		}
	}
}
