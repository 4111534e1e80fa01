package tokenize

import (
	"slices"
	"strings"
	"testing"
)

func TestLearn(t *testing.T) {
	corpus := [][2]string{
		{"The dog's toy is in the box.", "the dog 's toy is in the box ."},
		{"Mr. Li and Mr. Wu wear the t-shirt. The box is red!", "Mr. Li and Mr. Wu wear the t @-@ shirt . the box is red !"},
		{"Berlin is far, but I like Berlin.", "Berlin is far , but I like Berlin ."},
		{"L’homme voit l'homme.", "l' homme voit l' homme ."},
		{`"Dogs" cost 3.50 at https://example.org/a-b, say dogs`, `" dogs " cost 3.50 at https://example.org/a-b , say dogs`},
		{"我爱狗。", "我 爱 狗 。"},
		{"e\u0301te\u0301 été", "été été"},
		{"", ""},
	}
	var lines []string
	for _, pair := range corpus {
		lines = append(lines, pair[0])
	}
	words := Learn(slices.Values(lines))
	unseen := [2]string{"Red cat's fur-coat, Mr. Ng?", "red cat 's fur @-@ coat , Mr. Ng ?"}
	for _, pair := range append(corpus, unseen) {
		if got := strings.Join(words(pair[0]), " "); got != pair[1] {
			t.Errorf("%q gives %q, want %q", pair[0], got, pair[1])
		}
	}
}
