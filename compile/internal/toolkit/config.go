package toolkit

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"cairn/compile/internal/config"
	"cairn/compile/internal/toolkit/moses"
	"cairn/index/text"
)

// IsConfig reports whether a file that starts with these lines is a config
// rather than a rule table. The first line that can only be one of the two decides.
// A line such as "x = y ||| ..." could be either.
func IsConfig(head []text.Line) bool {
	settingLine := regexp.MustCompile(`^\s*([\w-]+\s*=|\[[\w-]+\]\s*(#|$))`)
	for _, line := range head {
		isSetting := settingLine.Match(line.Text)
		isRule := !text.Comment(line.Text) && strings.Contains(string(line.Text), "|||")
		if isSetting != isRule {
			return isSetting
		}
	}
	return false
}

// ReadConfig reads a config of any toolkit.
func ReadConfig(in *text.Reader, env config.Env) (*config.System, error) {
	var lines []config.Setting
	for in.Scan() {
		if text.Comment(in.Text) {
			continue
		}
		if in.Fault != nil {
			return nil, in.At(in.Fault)
		}
		lines = append(lines, config.Setting{Value: string(text.Trim(in.Text)), Line: in.Number})
	}
	if err := in.Err(); err != nil {
		return nil, err
	}
	owner := ownerOf(lines)
	r := &config.Reader{Env: env, File: in.Name}
	if len(env.Overrides) > 0 && owner != (moses.Toolkit{}) {
		return nil, text.FileError(in.Name, fmt.Errorf("only the settings of a moses.ini can be overridden, and this is a %s config", owner))
	}
	owner.ReadConfig(r, lines)
	if !slices.ContainsFunc(r.Tables, func(t config.Table) bool { return t.Path != "" || t.Absent }) {
		r.Fail(config.Setting{}, "read as a %s config, it names no rule table", owner)
	}
	return &r.System, r.Err
}

// ownerOf returns the first toolkit that owns one of the lines, or else the last.
func ownerOf(lines []config.Setting) (owner Toolkit) {
	for _, owner = range all() {
		if slices.ContainsFunc(lines, func(s config.Setting) bool { return owner.OwnsConfig(s.Value) }) {
			break
		}
	}
	return owner
}
