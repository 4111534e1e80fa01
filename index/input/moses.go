package input

import (
	"strings"

	"cairn/index/grammar"
)

// mosesEscapes returns the escapes of Moses' tokeniser, in the order in which it applies them.
func mosesEscapes() *grammar.Input {
	return &grammar.Input{Escapes: []grammar.Escape{
		{From: "&", To: "&amp;"}, {From: "|", To: "&#124;"}, {From: "<", To: "&lt;"}, {From: ">", To: "&gt;"},
		{From: "'", To: "&apos;"}, {From: `"`, To: "&quot;"}, {From: "[", To: "&#91;"}, {From: "]", To: "&#93;"},
	}}
}

// EscapeAsMoses writes text as Moses' tokeniser does. If any parts are given, only they
// are escaped: with the part "|||", a single bar stays as it is.
func EscapeAsMoses(text string, parts ...string) string {
	if len(parts) == 0 {
		return Escape(text, mosesEscapes())
	}
	for _, part := range parts {
		if strings.Contains(text, part) {
			text = strings.ReplaceAll(text, part, EscapeAsMoses(part))
		}
	}
	return text
}

// UnescapeAsMoses undoes EscapeAsMoses.
func UnescapeAsMoses(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return Unescape(text, mosesEscapes())
}
