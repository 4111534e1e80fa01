package glossary

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"cairn/index/pairs"
	"cairn/index/text"
)

// Check reports whether a term may be added to a glossary that has some terms already.
func Check(source, target string, terms, maxTerms int) error {
	const maxWords = 1000
	// No sentence matches a longer phrase, which would be costly to cut into words.
	const maxSourceBytes = 32 << 10
	switch {
	case text.Trim(source) == "":
		return errors.New("the source phrase is empty")
	case text.Trim(target) == "":
		return errors.New("the target phrase is empty")
	case terms >= maxTerms:
		return fmt.Errorf("there are more than %d terms; raise --max-terms", maxTerms)
	case len(source) > maxSourceBytes:
		return fmt.Errorf("the source phrase has more than %d bytes", maxSourceBytes)
	case len(target) > maxWords && len(text.Fields(target)) > maxWords:
		return fmt.Errorf("the target phrase has more than %d words", maxWords)
	}
	return nil
}

// ReadFile checks the terms of a file, which may have any layout that a corpus may have. It returns a
// line for each source phrase, and then a line for its target. The reader must have Warn.
func ReadFile(reader *pairs.Reader, name string, file io.Reader, maxTerms int) (string, error) {
	var written strings.Builder
	var terms, flawed int
	err := reader.Read(name, pairs.Glossary, file, func(term pairs.Pair) error {
		source := term.Sides[0]
		target := term.Sides[1]
		if term.Flaw != nil {
			flawed++
		}
		if term.Flaw != nil && flawed == 1 {
			reader.Warn(&text.Error{File: name, Line: term.Line, Err: fmt.Errorf("%w, so the term is skipped", term.Flaw)})
		}
		if text.Trim(source) == "" && text.Trim(target) == "" {
			return nil
		}
		if err := Check(source, target, terms, maxTerms); err != nil {
			return &text.Error{File: name, Line: term.Line, Err: err}
		}
		terms++
		written.WriteString(source + "\n" + target + "\n")
		return nil
	})
	if err != nil {
		return "", err
	}
	if flawed > 1 {
		reader.Warn(text.FileError(name, fmt.Errorf("%d terms are skipped in all", flawed)))
	}
	if terms == 0 {
		reader.Warn(text.FileError(name, errors.New("the glossary has no terms")))
	}
	return written.String(), nil
}
