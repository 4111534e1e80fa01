package pairs

import (
	"slices"
	"strings"
	"unicode"

	"cairn/index/text"
)

// role is what a heading says that its column is for.
type role int

const (
	noRole role = iota
	// textRole is for a heading such as "sentence", which suits either side.
	textRole
	sourceRole
	targetRole
	// asideRole is for a column that is about the pair, such as a comment.
	asideRole
)

// roleOf knows the words that tools write, and the commonest in a few other languages.
func roleOf(word string) role {
	switch strings.ToLower(word) {
	case "text", "sentence", "segment", "phrase", "string", "term", "satz", "begriff", "texte", "terme", "texto", "término":
		return textRole
	case "source", "src", "original", "input", "msgid", "quelle", "quelltext", "ausgangstext", "origen":
		return sourceRole
	case "target", "tgt", "trg", "translation", "translated", "reference", "ref", "output", "msgstr",
		"ziel", "zieltext", "übersetzung", "cible", "traduction", "destino", "traducción":
		return targetRole
	case "id", "key", "comment", "comments", "note", "notes", "context", "location", "description", "definition", "explanation", "licence", "license",
		"attribution", "url", "file", "author", "domain", "status", "score", "lang", "language", "kommentar", "commentaire", "comentario":
		return asideRole
	}
	return noRole
}

// meaning is what a heading says. The zero value is for a cell that is no known heading.
type meaning struct {
	role role
	// language is a code, or "".
	language string
}

// meaningOf reads a heading such as "de-CH", "German", "Source text" or "sentence_deu".
func meaningOf(heading string) meaning {
	const mostWords, mostBytes = 4, 60
	words := strings.FieldsFunc(heading, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsMark(c) })
	if len(words) == 0 || len(words) > mostWords || len(heading) > mostBytes || strings.ContainsAny(heading, "!?,") || strings.HasSuffix(heading, ".") {
		return meaning{}
	}
	if language := languageIn(heading); language != "" {
		return meaning{language: language}
	}
	var m meaning
	for _, word := range words {
		switch r := roleOf(word); {
		case r != noRole:
			m.role = max(m.role, r)
		case m.language == "" && languageIn(word) != "":
			m.language = languageIn(word)
		default:
			return meaning{}
		}
	}
	return m
}

// isHeader reports whether a table's first record names the columns of the other records.
func (f *file) isHeader(first record, rest table) bool {
	headed := table{columns: rest.columns, header: first.cells, body: rest.body}
	for _, name := range f.Columns {
		if !numberPattern().MatchString(name) && headed.withHeading(name) != noColumn {
			return true
		}
	}
	if f.firstTable != nil && !slices.Contains(f.firstTable.headings[:], "") {
		if _, err := headed.withHeadings(f.firstTable.headings); err == nil {
			return true
		}
	}
	// A column of numbers has a word at its top. Terms, though, may be numbers.
	namesNumbers := func(c column) bool {
		return len(rest.body) > 1 && rest.holdsNumbers(c) && !numberPattern().MatchString(headed.heading(c))
	}
	if rest.columns > 2 && f.content != Glossary && len(headed.where(namesNumbers)) > 0 {
		return true
	}
	return hasKnownHeadings(first.cells)
}

// hasKnownHeadings needs two headings that mean different things. Cells that mean the same, such
// as "Deutsch" and "German", are a term and its translation.
func hasKnownHeadings(cells []string) bool {
	var known []meaning
	isNumbered := false
	for _, cell := range cells {
		if m := meaningOf(text.Trim(cell)); m != (meaning{}) {
			known = append(known, m)
			isNumbered = isNumbered || m.role == textRole && strings.ContainsAny(cell, "12")
		}
	}
	differ := slices.ContainsFunc(known, func(m meaning) bool { return m != known[0] })
	return len(known) >= 2 && (differ || isNumbered) && 2*len(known) >= record{cells: cells}.filled()
}
