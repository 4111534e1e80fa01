package input

import (
	"slices"
	"testing"
)

func TestAQuoteInsideAValueIsReadAsMosesReadsIt(t *testing.T) {
	for inside, want := range map[tag][]string{
		`n translation="5\" disk" prob="1"`: {`5\" disk`, "1"},
		`n translation=""" prob="1"`:        {`"`, "1"},
		`n translation="" prob="1"`:         {"", "1"},
		`n prob="1" translation="a\"`:       {"1", `a\`},
	} {
		var got []string
		for _, value := range inside.attributes() {
			got = append(got, value)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s gives %q", inside, got)
		}
	}
}
