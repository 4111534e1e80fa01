package input

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"cairn/index/grammar"
	"cairn/index/text"
)

// parts is an input with what stands around its source:
//
//	<seg id="3" grammar="rules.gz"> source ||| target ||| reference </seg>
type parts struct {
	source, target string
	ruleFiles      []string
	// afterSegment is what follows </seg>.
	afterSegment string
}

func takeApart(record string, spec *grammar.Input) (p parts, err error) {
	p.source = text.Trim(record)
	if spec.Segments {
		if err := p.unwrapSegment(); err != nil {
			return p, err
		}
	}
	if spec.Forced {
		p.source += " " + p.afterSegment
	}
	if spec.Format == grammar.Forests {
		p.source, p.target = cutForestTarget(p.source, spec)
	} else {
		p.source, p.target = cutTarget(p.source, spec)
	}
	p.source = text.Trim(p.source)
	if p.source == "" && p.target != "" {
		return p, errors.New("there is a target but no source; write the input as source ||| target")
	}
	if spec.Forced && p.target == "" && p.source != "" {
		return p, errors.New("there is no target; write the input as source ||| target")
	}
	return p, nil
}

// cutTarget takes "source ||| target ||| references" apart, if the model's input may be that.
func cutTarget(line string, spec *grammar.Input) (source, target string) {
	if spec.TargetSeparator == "" && !spec.Forced || !strings.Contains(line, "|||") {
		return line, ""
	}
	separator := cmp.Or(spec.TargetSeparator, " ||| ")
	source, rest, _ := strings.Cut(" "+strings.Join(text.Fields(line), " "), separator)
	target, _, _ = strings.Cut(" "+rest+" ", separator)
	return source, text.Trim(target)
}

// unwrapSegment turns `<seg id="1"> a b </seg>` into "a b".
func (p *parts) unwrapSegment() (err error) {
	line := p.source
	if strings.Contains(line, "<dlt ") {
		return errors.New("<dlt> tags, which change a model as it runs, are not supported; remove them")
	}
	const opening = "<seg"
	if len(line) <= len(opening) || !strings.EqualFold(line[:len(opening)], opening) {
		return nil
	}
	if next := line[len(opening)]; next != '>' && !text.IsSpace(next) {
		return nil // a word, such as <segment>
	}
	attributes, rest, closed := strings.Cut(line, ">")
	if !closed {
		return errors.New("the <seg tag has no closing >")
	}
	if _, ok := tag(attributes).attribute("weight-setting", "delta"); ok {
		return errors.New("per-sentence weights are not supported; drop the attribute, and use --weights")
	}
	if p.ruleFiles, err = tag(attributes).ruleFiles(); err != nil {
		return err
	}
	halves := regexp.MustCompile(`(?i)</seg\s*>`).Split(rest, 2)
	p.source = halves[0]
	if len(halves) == 2 {
		p.afterSegment = text.Trim(halves[1])
	}
	if p.afterSegment != "" && !strings.HasPrefix(p.afterSegment, "|||") { // which is a reference
		return fmt.Errorf("%.40q follows </seg>; give one segment per line", p.afterSegment)
	}
	return nil
}

// ruleFiles returns the values of the attributes grammar, grammar1, grammar2 and so on.
func (t tag) ruleFiles() (paths []string, err error) {
	byName := map[string]string{}
	for name, value := range t.attributes() {
		if strings.TrimRight(name, "0123456789") != "grammar" {
			continue
		}
		if _, repeated := byName[name]; repeated {
			return nil, fmt.Errorf("the <seg> has the attribute %.40s twice", name)
		}
		byName[name] = value
	}
	for n := range len(byName) {
		name := "grammar"
		if n > 0 {
			name += fmt.Sprint(n)
		}
		path := byName[name]
		if path == "" {
			return nil, fmt.Errorf("the <seg> has no file as %s; name its files grammar, grammar1, grammar2 and so on", name)
		}
		if slices.Contains(paths, path) {
			return nil, fmt.Errorf("the <seg> names %s twice", path)
		}
		paths = append(paths, path)
	}
	return paths, nil
}
