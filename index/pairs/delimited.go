package pairs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// trial is what a dialect makes of the sample.
type trial struct {
	dialect
	// records leaves out blank lines.
	records []record
	// fitting counts the records that have the dialect's columns.
	fitting int
	// spaced counts the records in which a space follows a separator, as it does in prose.
	spaced int
}

func (f *file) try(d dialect, sample []line) trial {
	t := trial{dialect: d}
	t.skipsComments = f.content == Glossary
	t.cut(sample)
	byColumns := map[int]int{}
	for _, r := range t.records {
		columns := len(r.cells)
		if columns < 2 {
			continue
		}
		byColumns[columns]++
		if byColumns[columns] > byColumns[t.columns] {
			t.columns = columns
		}
		if slices.ContainsFunc(r.cells[1:], func(cell string) bool { return strings.HasPrefix(cell, " ") }) {
			t.spaced++
		}
	}
	t.cut(sample) // again, now that the columns and the votes are known
	for _, r := range t.records {
		if len(r.cells) == t.columns || f.content == Glossary && len(r.cells) > 1 {
			t.fitting++
		}
	}
	return t
}

func (t *trial) cut(sample []line) {
	t.records = nil
	q := &lineQueue{ahead: sample}
	for r, ok := t.next(q); ok; r, ok = t.next(q) {
		if r.filled() > 0 {
			t.records = append(t.records, r)
		}
	}
}

// fits reports whether at least a share of the records have the dialect's columns.
func (t *trial) fits(share float64) bool {
	return t.fitting > 0 && float64(t.fitting) >= share*float64(len(t.records))
}

// better returns the second trial only if it fits more records, or as many and looks less like prose.
func better(first, second trial) trial {
	if second.fitting > first.fitting || second.fitting == first.fitting && second.spaced < first.spaced && first.name != "tabs" {
		return second
	}
	return first
}

// IsNamedCSV reports whether a file's name says that its cells may be quoted.
func IsNamedCSV(name string) bool {
	return regexp.MustCompile(`(?i)\.csv(\.(gz|bz2|xz|zst))?$`).MatchString(name)
}

// dialectOf returns the dialect that suits the sample best. Its columns are 0 if no dialect suits.
// Prose seldom has tabs or |||, so they need less evidence than commas and semicolons.
func (f *file) dialectOf(q *lineQueue) trial {
	tabs := dialect{separator: "\t", name: "tabs", quoting: maybeQuoted}
	bars := dialect{separator: "|||", name: "|||"}
	semicolons := dialect{separator: ";", name: "semicolons", quoting: oftenQuoted}
	commas := dialect{separator: ",", name: "commas", quoting: oftenQuoted}
	first, _ := q.peek(0)
	for _, d := range []dialect{tabs, semicolons, commas} {
		if strings.Trim(first.text, `"`) == "sep="+d.separator { // which Excel understands
			q.take(1)
			return f.try(d, q.sample())
		}
	}
	sample := q.sample()
	rare := better(f.try(tabs, sample), f.try(bars, sample))
	common := better(f.try(semicolons, sample), f.try(commas, sample))
	const some, half, most = 0, 0.5, 0.8
	isProse := 2*common.spaced > len(common.records)
	isExpected := f.content == Glossary || IsNamedCSV(f.name)
	switch {
	case rare.fits(most), rare.fits(half) && f.content != Targets:
		return rare
	case common.fits(most) && !isProse, common.fits(half) && isExpected && f.content != Targets:
		return common
	case f.content == Targets:
		return f.oneColumn(sample)
	case rare.fits(some):
		return rare
	case common.fits(some) && IsNamedCSV(f.name):
		return common
	}
	return f.try(tabs, sample)
}

func (f *file) oneColumn(sample []line) trial {
	t := trial{dialect: dialect{separator: "\n", columns: 1}}
	if IsNamedCSV(f.name) {
		t.quoting = oftenQuoted
	}
	t.cut(sample)
	return t
}

// readDelimited reads a table whose cells have a separator between them.
func (f *file) readDelimited(q *lineQueue) error {
	t := f.dialectOf(q)
	if i := slices.IndexFunc(t.records, func(r record) bool { return r.fault != nil }); i >= 0 {
		return f.at(t.records[i].line, t.records[i].fault)
	}
	if t.columns == 0 && len(t.records) > 0 {
		return f.at(t.records[0].line, f.errNoSeparator())
	}
	taken, firstLine, err := f.planColumns(t)
	if err != nil {
		return err
	}
	for r, ok := t.next(q); ok; r, ok = t.next(q) {
		switch {
		case r.fault != nil:
			return f.at(r.line, r.fault)
		case r.line < firstLine:
			continue
		case r.filled() > 0 && !f.hasColumns(r, t.columns):
			return f.at(r.line, f.errColumns(t.dialect, r))
		}
		if err := f.emit(taken.pairOf(r)); err != nil {
			return err
		}
	}
	return q.in.Err()
}

// planColumns finds the columns to take, and the line at which the pairs start after any title and header.
func (f *file) planColumns(t trial) (taken choice, firstLine int, err error) {
	if t.columns <= 1 {
		f.start("lines")
		return choice{columns: [2]column{noColumn, 0}}, 0, nil
	}
	const mostTitles = 5
	body := t.records
	for n := 0; n < mostTitles && len(body) > 1 && f.isTitle(body[0], t.columns); n++ {
		if f.content == Glossary {
			f.warnf(body[0].line, "the line has only one phrase, so it is taken for a title")
		}
		firstLine = body[0].line + 1
		body = body[1:]
	}
	grid := table{columns: t.columns, body: body}
	if f.isHeader(body[0], table{columns: t.columns, body: body[1:]}) {
		firstLine = body[0].line + 1
		grid = table{columns: max(t.columns, len(body[0].cells)), header: body[0].cells, body: body[1:]}
	}
	taken, err = f.chooseColumns(grid, "columns with "+t.name+" between them")
	return taken, firstLine, err
}

// isTitle is for a record at the top of a table. A spreadsheet pads a title with empty cells.
func (f *file) isTitle(r record, columns int) bool {
	return r.filled() == 1 && !isBlank(r.cells[0]) || len(r.cells) < columns && f.content != Glossary
}

// hasColumns allows more cells than the table has, if they are empty or a glossary's comments.
func (f *file) hasColumns(r record, columns int) bool {
	if f.content == Glossary {
		return len(r.cells) > 1
	}
	return len(r.cells) >= columns && record{cells: r.cells[columns:]}.filled() == 0
}

func (f *file) errNoSeparator() error {
	if f.content == Glossary {
		return errors.New("the line has no tab; write the source phrase, a tab and the target phrase")
	}
	return errors.New("the line has no tab or ||| between a source and a target, and the file is not CSV, JSON Lines or TMX; " +
		"if it is one language, name the other's file as well")
}

func (f *file) errColumns(d dialect, r record) error {
	if f.content == Glossary && d.separator == "\t" {
		return f.errNoSeparator()
	}
	remedy := "correct it, or give each language a file of its own"
	if d.quoting == oftenQuoted {
		remedy = "a cell that has " + d.name + " must be in double quotes"
	}
	return fmt.Errorf("the file has %d columns, separated by %s, but this line has %d; %s", d.columns, d.name, len(r.cells), remedy)
}
