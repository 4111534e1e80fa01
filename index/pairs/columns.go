package pairs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"cairn/index/text"
)

// column is a place in a record, from 0.
type column int

const noColumn column = -1

// table is the sample of a file that has columns.
type table struct {
	columns int
	header  []string // nil if there is none
	body    []record
}

func (t table) heading(c column) string { return text.Trim(record{cells: t.header}.cell(c)) }

// values returns a column's cells that are not blank.
func (t table) values(c column) (values []string) {
	for _, r := range t.body {
		if value := text.Trim(r.cell(c)); value != "" {
			values = append(values, value)
		}
	}
	return values
}

func (t table) where(keep func(column) bool) (columns []column) {
	for c := range column(t.columns) {
		if keep(c) {
			columns = append(columns, c)
		}
	}
	return columns
}

// isVaried reports whether the records differ. Unless they do, a value's repeats say nothing.
func (t table) isVaried() bool {
	return slices.ContainsFunc(t.body, func(r record) bool { return !slices.Equal(r.cells, t.body[0].cells) })
}

func all(values []string, test func(string) bool) bool {
	return !slices.ContainsFunc(values, func(value string) bool { return !test(value) })
}

func distinct(values []string) int { return len(slices.Compact(slices.Sorted(slices.Values(values)))) }

// numberPattern matches a number, a date, or a name such as doc-17 or a hash.
func numberPattern() *regexp.Regexp {
	return regexp.MustCompile(`^([!-~]*\d[!-~]*|[-+\d\s.,:/%TZ]*\d[-+\d\s.,:/%TZ]*)$`)
}

// codePattern matches a word such as deu, en-GB or TRUE.
func codePattern() *regexp.Regexp { return regexp.MustCompile(`^[\w.:/+-]+$`) }

// holdsNumbers allows a few exceptions, such as a hash that happens to have no digit.
func (t table) holdsNumbers(c column) bool {
	const valuesForEachException = 20
	values := t.values(c)
	exceptions := slices.DeleteFunc(slices.Clone(values), numberPattern().MatchString)
	return len(values) > 0 && len(exceptions) <= len(values)/valuesForEachException
}

// mayHoldText is false for a column that is empty, or holds only numbers or one repeated code.
func (t table) mayHoldText(c column) bool {
	values := t.values(c)
	isOneCode := len(values) > 1 && distinct(values) == 1 && t.isVaried() && codePattern().MatchString(values[0])
	return (len(values) > 0 || len(t.body) == 0) && !t.holdsNumbers(c) && !isOneCode
}

// columnsOfTerms asks for more evidence than mayHoldText does. A short glossary may well have
// only terms such as A4, or one translation for all its terms.
func (t table) columnsOfTerms() []column {
	const withComment = 3
	columns := t.where(func(c column) bool {
		isNumbering := all(t.values(c), regexp.MustCompile(`^\d+$`).MatchString)
		return t.mayHoldText(c) || t.columns <= withComment && !isNumbering
	})
	if len(columns) < 2 {
		return []column{0, 1}
	}
	return columns
}

// looksLikeNotes is true for a column of a few labels, of addresses, or of one notice such as a licence.
func (t table) looksLikeNotes(c column) bool {
	const leastValues, leastRepeats, noticeBytes = 3, 4, 8
	values := t.values(c)
	if len(values) < leastValues || !t.isVaried() {
		return false
	}
	opening := values[0][:min(len(values[0]), noticeBytes)]
	isNotice := all(values, func(value string) bool { return strings.HasPrefix(value, opening) })
	isLabel := distinct(values)*leastRepeats <= len(values) && all(values, codePattern().MatchString)
	return isNotice || isLabel || all(values, regexp.MustCompile(`^\w+://\S+$`).MatchString)
}

// choice is the columns that are taken of a table.
type choice struct {
	columns [2]column
	// headings are the columns' own, or "". width counts all the table's columns.
	headings [2]string
	width    int
}

func (c choice) pairOf(r record) Pair {
	return Pair{Sides: [2]string{r.cell(c.columns[source]), r.cell(c.columns[target])}, Line: r.line, Flaw: r.flaw}
}

// chooseColumns settles the source and the target of a table, and reports the layout.
func (f *file) chooseColumns(t table, layout string) (choice, error) {
	columns, err := f.findColumns(t)
	if err != nil {
		return choice{}, text.FileError(f.name, fmt.Errorf("%w\n%s", err, t.listing()))
	}
	taken := choice{columns: columns, headings: [2]string{t.heading(columns[source]), t.heading(columns[target])}, width: t.columns}
	if columns[source] == noColumn {
		f.start(fmt.Sprintf("%s; %s", layout, t.nameOf(columns[target])))
		return taken, nil
	}
	codes := []string{meaningOf(taken.headings[source]).language, meaningOf(taken.headings[target]).language}
	if f.Languages == nil && CheckLanguages(codes) == nil {
		f.Languages = codes
	}
	if f.firstTable == nil {
		f.firstTable = &taken
	}
	f.start(fmt.Sprintf("%s; from %s to %s", layout, t.nameOf(columns[source]), t.nameOf(columns[target])))
	return taken, nil
}

func (t table) nameOf(c column) string {
	if t.heading(c) == "" {
		return fmt.Sprint("column ", c+1)
	}
	return fmt.Sprintf("column %d (%.40s)", c+1, t.heading(c))
}

// listing shows each column with its first value.
func (t table) listing() string {
	const mostListed = 20
	var lines []string
	for c := range column(min(t.columns, mostListed)) {
		lines = append(lines, fmt.Sprintf("  %s: %.60q", t.nameOf(c), append(t.values(c), "")[0]))
	}
	return strings.Join(lines, "\n")
}

// findColumns asks the user's choice, then an earlier table's, then the headings, and then the cells.
func (f *file) findColumns(t table) ([2]column, error) {
	earlier := f.firstTable
	if f.Columns != nil && earlier == nil && f.content != Targets {
		return t.named(f.Columns)
	}
	if earlier != nil && !slices.Contains(earlier.headings[:], "") {
		if columns, err := t.withHeadings(earlier.headings); err == nil {
			return columns, nil
		}
	}
	candidates := t.where(t.mayHoldText)
	if f.content == Glossary {
		candidates = t.columnsOfTerms()
	}
	if columns, err := t.inLanguages(candidates, f.Languages); columns != nil || err != nil {
		return pairOfColumns(columns), err
	}
	if f.Columns != nil && (earlier == nil || earlier.width == t.columns) {
		if columns, err := t.named(f.Columns); err == nil {
			return columns, nil
		}
	}
	return f.guessColumns(t, candidates)
}

func pairOfColumns(columns []column) [2]column {
	switch len(columns) {
	case 0:
		return [2]column{noColumn, noColumn}
	case 1:
		return [2]column{noColumn, columns[0]}
	}
	return [2]column(columns)
}

// named finds the columns of --columns.
func (t table) named(names []string) (columns [2]column, err error) {
	for side, name := range names {
		number, err := strconv.Atoi(text.Trim(name))
		columns[side] = column(number - 1)
		if err != nil {
			columns[side] = t.withHeading(name)
		}
		if columns[side] < 0 || int(columns[side]) >= t.columns {
			return columns, fmt.Errorf("--columns names %q, but the columns are:", name) //nolint:staticcheck // a listing follows
		}
	}
	if columns[source] == columns[target] {
		return columns, errors.New("--columns names one column twice")
	}
	return columns, nil
}

func (t table) withHeading(name string) column {
	return column(slices.IndexFunc(t.header, func(cell string) bool { return strings.EqualFold(text.Trim(cell), text.Trim(name)) }))
}

func (t table) withHeadings(names [2]string) ([2]column, error) {
	columns := [2]column{t.withHeading(names[source]), t.withHeading(names[target])}
	if slices.Contains(columns[:], noColumn) || columns[source] == columns[target] {
		return columns, errors.New("the headings are not there")
	}
	return columns, nil
}

// inLanguages finds the columns whose headings are the wanted languages. It returns nil if no languages
// are wanted, or if fewer than two headings are languages.
func (t table) inLanguages(candidates []column, wanted []string) (columns []column, err error) {
	var codes []code
	for _, c := range candidates {
		codes = append(codes, codeOf(meaningOf(t.heading(c)).language))
	}
	if named := slices.DeleteFunc(slices.Clone(codes), func(c code) bool { return c == "" }); len(named) < 2 {
		return nil, nil
	}
	for _, language := range wanted {
		matches := codeOf(language).nearest(codes)
		if len(matches) != 1 || slices.Contains(columns, candidates[matches[0]]) {
			return nil, fmt.Errorf("%d columns are in the language %s, where one is needed", len(matches), language)
		}
		columns = append(columns, candidates[matches[0]])
	}
	return columns, nil
}

// without leaves out the unlikely columns, unless too few would be left.
func without(columns []column, isUnlikely func(column) bool, least int) []column {
	if rest := slices.DeleteFunc(slices.Clone(columns), isUnlikely); len(rest) >= least {
		return rest
	}
	return columns
}

// guessColumns narrows the candidates down to two.
func (f *file) guessColumns(t table, candidates []column) ([2]column, error) {
	having := func(r role) []column {
		return slices.DeleteFunc(slices.Clone(candidates), func(c column) bool { return meaningOf(t.heading(c)).role != r })
	}
	if len(having(sourceRole)) == 1 && len(having(targetRole)) == 1 {
		return [2]column{having(sourceRole)[0], having(targetRole)[0]}, nil
	}
	needed := 2
	if f.content == Targets {
		needed = 1
	}
	isAside := func(c column) bool { return meaningOf(t.heading(c)).role == asideRole }
	hasNoLanguage := func(c column) bool { return meaningOf(t.heading(c)).language == "" }
	candidates = without(candidates, isAside, needed)
	if f.content != Glossary {
		candidates = without(candidates, t.looksLikeNotes, 2)
	}
	candidates = without(candidates, hasNoLanguage, 2)
	if len(candidates) > 2 && f.content == Glossary && hasNoLanguage(candidates[2]) {
		candidates = candidates[:2] // the others are comments
	}
	switch {
	case len(candidates) < needed:
		return [2]column{}, errors.New("too few columns hold text; a column of numbers or of one repeated code is taken only if --columns names it")
	case len(candidates) > 2 && f.content == Glossary:
		return [2]column{}, errors.New("the glossary has more than two languages, and the model does not say which two it translates; compile it with --languages")
	case len(candidates) > 2:
		return [2]column{}, fmt.Errorf("%d columns hold text; choose a source and a target, as in --columns %d,%d", len(candidates), candidates[0]+1, candidates[1]+1)
	}
	if slices.Equal(having(targetRole), candidates[:1]) || slices.Equal(having(sourceRole), candidates[1:]) {
		slices.Reverse(candidates)
	}
	return pairOfColumns(candidates), nil
}
