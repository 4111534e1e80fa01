package pairs

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A line of JSON Lines is an object. Its keys are the headings of a table. Both of these have the columns de and en:
//
//	{"de": "Ein Haus", "en": "A house"}
//	{"id": 7, "translation": {"de": "Ein Haus", "en": "A house"}}

// isJSON reports whether most lines start as objects do, or the file is one JSON document over many lines.
func isJSON(sample []line) bool {
	filled := slices.DeleteFunc(slices.Clone(sample), func(l line) bool { return isBlank(l.text) })
	objectStart := regexp.MustCompile(`^\s*\{\s*"[^"]*"\s*:`)
	objects := 0
	for _, l := range filled {
		if objectStart.MatchString(l.text) {
			objects++
		}
	}
	return 2*objects > len(filled) || isDocument(filled)
}

// isDocument reports whether the first lines open an array of objects, or an object that goes on.
func isDocument(filled []line) bool {
	var start strings.Builder
	for _, l := range filled[:min(len(filled), 3)] {
		start.WriteString(l.text + "\n")
	}
	return regexp.MustCompile(`^\s*(\[\s*\{\s*|\{\s*\n\s*)"[^"]*"\s*:`).MatchString(start.String())
}

// member is a key of an object, with its value as text.
type member struct{ key, value string }

// membersOf returns the members in their order, or the members of the object under "translation".
func membersOf(object []byte, isInner bool) (members []member, err error) {
	if !bytes.HasPrefix(bytes.TrimSpace(object), []byte("{")) || !json.Valid(object) {
		return nil, errors.New("the line is not a JSON object")
	}
	in := json.NewDecoder(bytes.NewReader(object))
	if _, err := in.Token(); err != nil {
		return nil, err
	}
	for in.More() {
		key, keyErr := in.Token()
		var value json.RawMessage
		if err := cmp.Or(keyErr, in.Decode(&value)); err != nil {
			return nil, err
		}
		if key == "translation" && value[0] == '{' && !isInner {
			return membersOf(value, true)
		}
		members = append(members, member{fmt.Sprint(key), textOf(value)})
	}
	return members, nil
}

// textOf returns "" for null, an array or an object.
func textOf(value json.RawMessage) string {
	var content string
	if json.Unmarshal(value, &content) == nil {
		return strings.ReplaceAll(strings.ReplaceAll(content, "\r", " "), "\n", " ")
	}
	if value[0] == '{' || value[0] == '[' {
		return ""
	}
	return string(value)
}

// jsonKeys gives each key a column.
type jsonKeys []string

// keysOf starts with the keys of the fullest object. The first object may lack its source.
func keysOf(sample []line) (keys jsonKeys) {
	const mostKeys = 1000
	var objects [][]member
	for _, l := range sample {
		members, _ := membersOf([]byte(l.text), false) // a flaw is reported with its record
		objects = append(objects, members)
	}
	slices.SortStableFunc(objects, func(a, b []member) int { return len(b) - len(a) })
	for _, m := range slices.Concat(objects...) {
		if len(keys) < mostKeys && !slices.Contains(keys, m.key) {
			keys = append(keys, m.key)
		}
	}
	return keys
}

func (keys jsonKeys) recordOf(l line) record {
	r := record{line: l.number, fault: l.fault}
	if isBlank(l.text) {
		return r
	}
	members, flaw := membersOf([]byte(l.text), false)
	r.flaw = flaw
	r.cells = make([]string, len(keys))
	for _, m := range members {
		if c := slices.Index(keys, m.key); c >= 0 {
			r.cells[c] = m.value
		}
	}
	return r
}

func (f *file) readJSONLines(q *lineQueue) error {
	sample := q.sample()
	if isDocument(sample) {
		return f.at(sample[0].number, errors.New("the file is one JSON document; write it as JSON Lines, with an object on each line"))
	}
	keys := keysOf(sample)
	var body []record
	var firstFlaw error
	for _, l := range sample {
		r := keys.recordOf(l)
		switch {
		case r.fault != nil:
			return f.at(r.line, r.fault)
		case r.flaw != nil && firstFlaw == nil:
			firstFlaw = f.at(r.line, r.flaw)
		case r.filled() > 0:
			body = append(body, r)
		}
	}
	if len(body) == 0 {
		return cmp.Or(firstFlaw, f.at(0, errors.New(`no object has text, at its top or under "translation"`)))
	}
	taken, err := f.chooseColumns(table{columns: len(keys), header: keys, body: body}, "JSON Lines")
	if err != nil {
		return err
	}
	for l, ok := q.peek(0); ok; l, ok = q.peek(0) {
		q.take(1)
		if l.fault != nil {
			return f.at(l.number, l.fault)
		}
		if err := f.emit(taken.pairOf(keys.recordOf(l))); err != nil {
			return err
		}
	}
	return q.in.Err()
}
