package pairs

import "cairn/index/text"

// line is a line of a file. A fault ends the reading.
type line struct {
	number int
	text   string
	fault  error
}

// lineQueue lets a reader look at lines before it takes them.
type lineQueue struct {
	in    *text.Reader // nil if there are no lines but the lines ahead
	ahead []line
}

// peek returns a line that has not been taken, counted from 0.
func (q *lineQueue) peek(n int) (line, bool) {
	for len(q.ahead) <= n {
		if q.in == nil || !q.in.Scan() {
			return line{}, false
		}
		next := line{number: q.in.Number, text: string(q.in.Text)}
		if !IsStrayNUL(q.in.Line) {
			next.fault = q.in.Fault
		}
		q.ahead = append(q.ahead, next)
	}
	return q.ahead[n], true
}

func (q *lineQueue) take(n int) { q.ahead = q.ahead[n:] }

// sample returns the lines that show the layout.
func (q *lineQueue) sample() []line {
	n := 0
	for size := 0; size < headBytes; n++ {
		next, ok := q.peek(n)
		if !ok {
			break
		}
		size += len(next.text) + len("\n")
	}
	return q.ahead[:n:n]
}
