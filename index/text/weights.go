package text

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// ErrNoWeights is the error for an empty weights file.
var ErrNoWeights = errors.New("the file has no weights; check the step that made it")

// Weight is one feature's entry in a config or weights file.
type Weight struct {
	Name string
	// Values has one number per component. NaN, written "x", keeps the present one.
	Values []float64
	File   string
	Line   int
}

// Errorf returns an error placed where the weight was given.
func (w Weight) Errorf(format string, args ...any) error {
	return &Error{w.File, w.Line, fmt.Errorf(format, args...)}
}

// ParseWeights parses one line of weights in any toolkit's spelling: "name 1",
// "name=1", "name = 1" or "Name= 1 2". All but the first may repeat on the line.
func ParseWeights(line, file string, number int) ([]Weight, error) {
	var out []Weight
	for i, token := range Fields(line) {
		name, value := "", token
		if strings.HasPrefix(token, "#") {
			break
		} else if at := strings.LastIndexByte(token, '='); at >= 0 {
			name = token[:at]
			value = token[at+1:]
		} else if i == 0 {
			name = token
			value = ""
		}
		if strings.HasPrefix(strings.TrimLeft(name, `\`), "#") {
			name = name[1:] // see SpellWeightName
		}
		if name != "" || len(out) == 0 {
			out = append(out, Weight{Name: name, File: file, Line: number})
		}
		w := &out[len(out)-1]
		if value == "x" {
			w.Values = append(w.Values, math.NaN())
		} else if value != "" {
			v, err := Number(value)
			if err != nil {
				return nil, w.Errorf("the weight of %s is %w", w.Name, err)
			}
			w.Values = append(w.Values, v)
		}
	}
	if len(out) == 1 && isNumber(out[0].Name) && (len(out[0].Values) != 1 || strings.Contains(out[0].Name, ".")) && !strings.Contains(line, "=") {
		return nil, out[0].namelessError()
	}
	for _, w := range out {
		if w.Name == "" || len(w.Values) == 0 {
			return nil, w.Errorf("%.60q is not a weight; write a feature's name and then its number", Trim(line))
		}
	}
	return out, nil
}

// SpellWeightName returns a feature's name as a weights file has it. A name such as #good gets
// a backslash before it, since it would start a comment. So does a name that looks escaped already.
func SpellWeightName(name string) string {
	if strings.HasPrefix(strings.TrimLeft(name, `\`), "#") {
		return `\` + name
	}
	return name
}

func isNumber(token string) bool {
	_, err := Number(token)
	return err == nil
}

func (w Weight) namelessError() error {
	return w.Errorf("these are numbers with no names; write each feature's name before its weight, or use the config that the tuner wrote")
}

// ReadWeights reads a weights file. It skips comments and a [weight] heading.
func ReadWeights(r *Reader) ([]Weight, error) {
	var out []Weight
	for r.ScanValid() {
		if string(Trim(r.Text)) == "[weight]" {
			continue
		}
		weights, err := ParseWeights(string(r.Text), r.Name, r.Number)
		if err != nil {
			return nil, err
		}
		out = append(out, weights...)
	}
	if len(out) == 0 && r.Err() == nil {
		return nil, FileError(r.Name, ErrNoWeights)
	}
	// A whole number may name a feature, but not in a file that has nothing else.
	if len(out) == 1 && isNumber(out[0].Name) {
		return nil, out[0].namelessError()
	}
	return out, r.Err()
}

// Unused returns the warning for a weight whose feature a model lacks.
func (w Weight) Unused() error {
	return w.Errorf("no rule or feature function has the feature %s, so its weight is ignored; check the name or remove it", w.Name)
}
