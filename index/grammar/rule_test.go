package grammar

import "testing"

func TestScope(t *testing.T) {
	for source, want := range map[string][2]int{
		"a": {0, 0}, "aXb": {0, 1}, "Xa": {1, 2}, "XaX": {2, 2}, "X": {2, 2}, "XX": {3, 3}, "XXX": {4, 4},
		"XXXa": {3, 4}, "aXXb": {1, 2}, "XaXXbX": {3, 3}, "(X(a))": {1, 2},
	} {
		var symbols []Symbol
		for _, c := range source {
			symbols = append(symbols, map[rune]Symbol{'X': Gap.Of(0), 'a': Word.Of(3), 'b': Word.Of(4), '(': Node.Of(0), ')': Close}[c])
		}
		if got := [2]int{Scope(symbols), PrefixScope(symbols)}; got != want {
			t.Errorf("%s has scope and prefix scope %v, want %v", source, got, want)
		}
	}
}
