package format

import (
	"encoding/json"
	"io"
	"strings"
	"testing"

	"cairn/decode"
)

func TestStreamedResultsAreWhatEncodingJSONWrites(t *testing.T) {
	result := decode.Result{Source: []string{`"translations":[`}, Translations: []decode.Translation{{Text: "<a>"}, {Text: "b"}}, Warnings: []string{"w"}}
	lines := []Line{{ID: 0, Result: result}, FailedLine(1, io.EOF)}
	var got, want strings.Builder
	e := json.NewEncoder(&want)
	e.SetEscapeHTML(false)
	if e.Encode(map[string][]Line{"results": lines}) != nil || WriteResults(&got, lines, nil) != nil || got.String() != want.String() {
		t.Errorf("got\n%swant\n%s", &got, &want)
	}
}

func TestAListHasNoExponentAndNoSeparatorInAField(t *testing.T) {
	best := decode.Translation{Text: "a ||| b | c", Score: -1e-9, Features: []decode.Feature{{Name: "F", Values: []float64{1e7, 0.25}}}}
	got := NBest.Success(3, decode.Result{Translations: []decode.Translation{best}})
	if want := "3 ||| a &#124;&#124;&#124; b | c ||| F= 10000000 0.25 ||| 0\n"; got != want {
		t.Errorf("got %q", got)
	}
}
