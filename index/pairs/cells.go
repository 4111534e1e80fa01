package pairs

import (
	"strings"
)

// record is a row of a table. It is one line, unless a quoted cell has line breaks.
type record struct {
	line  int
	cells []string
	// A fault ends the reading. A flaw spoils only this record.
	fault, flaw error
}

// cell returns "" for a column that the record lacks.
func (r record) cell(c column) string {
	if c < 0 || int(c) >= len(r.cells) {
		return ""
	}
	return r.cells[c]
}

// filled counts the cells that are not blank.
func (r record) filled() (n int) {
	for _, cell := range r.cells {
		if !isBlank(cell) {
			n++
		}
	}
	return n
}

// quoting says whether a cell may be in quotes, as RFC 4180 has them.
type quoting int

const (
	neverQuoted quoting = iota
	oftenQuoted
	// maybeQuoted is for tabs. A spreadsheet quotes such cells, but in most corpora a quote is just text:
	//
	//	"He said ""no""."     only a spreadsheet writes this
	//	He said "no".         a spreadsheet never writes this, so its quotes are stray
	//	"No."                 this is unquoted unless the file has more stray cells than quoted cells
	maybeQuoted
)

// dialect says how lines are cut into cells.
type dialect struct {
	separator, name string
	quoting         quoting
	// columns is how many cells most records have, or 0 while that is unknown.
	columns int
	// votes is the quoted cells so far, less the cells with stray quotes.
	votes int
	// skipsComments passes over the # lines that cannot be terms.
	skipsComments bool
}

func (d *dialect) isComment(l line) bool {
	return d.skipsComments && strings.HasPrefix(l.text, "#") && !strings.Contains(l.text, "\t") &&
		(strings.HasPrefix(l.text, "# ") || !strings.Contains(l.text, d.separator))
}

// next takes a record from the queue.
func (d *dialect) next(q *lineQueue) (record, bool) {
	first, ok := q.peek(0)
	for ok && first.fault == nil && d.isComment(first) {
		q.take(1)
		first, ok = q.peek(0)
	}
	if !ok {
		return record{}, false
	}
	r := record{line: first.number, fault: first.fault, cells: strings.Split(first.text, d.separator)}
	lines := 1
	if d.quoting != neverQuoted && strings.Contains(first.text, `"`) {
		s := cellScanner{dialect: d, queue: q, rest: first.text, lines: 1}
		cells := s.cells()
		// One sentence may open a quotation that the next cell happens to close.
		if len(cells) == d.columns || len(r.cells) != d.columns || d.quoting == oftenQuoted && s.lines == 1 {
			r.cells = cells
			lines = s.lines
		}
	}
	q.take(lines)
	return r, true
}

// cellScanner cuts one record that has quotes.
type cellScanner struct {
	*dialect
	queue *lineQueue
	// rest is what is left of the last line that was used, and lines counts the lines that were used.
	rest  string
	lines int
}

func (s *cellScanner) cells() (cells []string) {
	for more := true; more; {
		cell, isQuoted := s.quotedCell()
		if isQuoted {
			s.rest, more = strings.CutPrefix(s.rest, s.separator)
		} else {
			cell, s.rest, more = strings.Cut(s.rest, s.separator)
		}
		cells = append(cells, cell)
	}
	return cells
}

// quotedCell takes a cell that is in quotes, if the next cell is such a cell. It counts the cell's vote.
func (s *cellScanner) quotedCell() (cell string, ok bool) {
	trial := *s
	cell, ok = trial.scanQuotes()
	hasInnerQuote := strings.Contains(cell, `"`)
	isTokenised := !hasInnerQuote && strings.HasPrefix(cell, " ") && strings.HasSuffix(cell, " ")
	if !ok || s.quoting == maybeQuoted && isTokenised {
		if plain, _, _ := strings.Cut(s.rest, s.separator); strings.Contains(plain, `"`) {
			s.votes--
		}
		return "", false
	}
	isBelieved := s.quoting == oftenQuoted || hasInnerQuote || s.votes >= 0
	s.votes++
	if isBelieved {
		*s = trial
	}
	return cell, isBelieved
}

// scanQuotes reads up to a closing quote, which must end the cell. A line break becomes a space.
func (s *cellScanner) scanQuotes() (cell string, ok bool) {
	s.rest, ok = strings.CutPrefix(strings.TrimLeft(s.rest, " "), `"`)
	var content strings.Builder
	for ok {
		before, after, hasQuote := strings.Cut(s.rest, `"`)
		content.WriteString(before)
		switch {
		case !hasQuote:
			content.WriteByte(' ')
			ok = content.Len() < headBytes && s.nextLine()
		case strings.HasPrefix(after, `"`):
			content.WriteByte('"')
			s.rest = after[1:]
		default:
			s.rest = strings.TrimLeft(after, " ")
			endsCell := s.rest == "" || strings.HasPrefix(s.rest, s.separator)
			// Such a cell is far more likely to be several pairs, of which the first has a stray quote.
			swallowsPairs := s.quoting == maybeQuoted && s.lines > 1 && strings.Contains(content.String(), s.separator)
			return content.String(), endsCell && !swallowsPairs
		}
	}
	return "", false
}

func (s *cellScanner) nextLine() bool {
	const mostLines = 200
	next, ok := s.queue.peek(s.lines)
	s.rest = next.text
	s.lines++
	return ok && next.fault == nil && s.lines <= mostLines
}
