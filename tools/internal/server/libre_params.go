package server

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"unicode/utf8"
)

// This file reads the parameters of a LibreTranslate request. They come as a JSON object, or else from the query
// string and a form. Unknown parameters are ignored, and null counts as absent.

// libreParams has each parameter as JSON, wherever it came from.
type libreParams map[string]json.RawMessage

// mostFormFields bounds the parts of a multipart form.
const mostFormFields = 100

func isJSONObject(body []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")) }

func errUnreadable(cause error) error {
	return badRequest("the body is neither a JSON object nor a form: " + cause.Error())
}

// readLibreParams goes by the body and not by its type, since curl -d calls JSON a form.
func readLibreParams(r *http.Request, body []byte) (libreParams, error) {
	params := libreParams{}
	if isJSONObject(body) {
		if !utf8.Valid(body) {
			return nil, errors.New("the body is not UTF-8")
		}
		return params, json.Unmarshal(body, &params)
	}
	form, formErr := readForm(r.Header.Get("Content-Type"), body)
	query, queryErr := parseQuery(r.URL.RawQuery)
	if err := cmp.Or(formErr, queryErr); err != nil {
		return nil, err
	}
	for _, values := range []url.Values{form, query} {
		for name := range values {
			value := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(values.Get(name))
			if !utf8.ValidString(value) {
				return nil, fmt.Errorf("the parameter %.20q is not UTF-8", name)
			}
			if params[name] == nil {
				params[name], _ = json.Marshal(value) // a string always can be
			}
		}
	}
	return params, nil
}

// parseQuery takes a semicolon for text, since curl sends one as it is typed.
func parseQuery(query string) (url.Values, error) {
	return url.ParseQuery(strings.ReplaceAll(query, ";", "%3B"))
}

func readForm(contentType string, body []byte) (url.Values, error) {
	kind, attributes, _ := mime.ParseMediaType(contentType)
	if kind != "multipart/form-data" {
		return parseQuery(string(body))
	}
	form := url.Values{}
	parts := multipart.NewReader(bytes.NewReader(body), attributes["boundary"])
	for range mostFormFields + 1 {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // only a bare io.EOF is a proper end
			return form, nil
		}
		if err != nil {
			return nil, err
		}
		value, err := io.ReadAll(part)
		if err != nil {
			return nil, err
		}
		form.Add(part.FormName(), string(value))
	}
	return nil, fmt.Errorf("the form has more than %d fields", mostFormFields)
}

// isForTranslating tells LibreTranslate's POST /translate from Cairn's own.
func (p libreParams) isForTranslating() bool {
	isNative := p["text"] != nil || p["sentences"] != nil
	return p["q"] != nil || !isNative && (p["source"] != nil || p["target"] != nil)
}

// optional returns a parameter that is a string, or else "".
func (p libreParams) optional(name string) (value string) {
	_ = json.Unmarshal(p[name], &value)
	return value
}

// require fails unless the parameters are strings that are not empty.
func (p libreParams) require(names ...string) error {
	for _, name := range names {
		if p.optional(name) == "" {
			return badRequest("Invalid request: missing " + name + " parameter")
		}
	}
	return nil
}

// texts returns q, which is one text or a list of texts.
func (p libreParams) texts() (texts []string, isList bool, err error) {
	if json.Unmarshal(p["q"], &texts) == nil && len(texts) > 0 {
		return texts, true, nil
	}
	if p.require("q") != nil {
		return nil, false, badRequest("Invalid request: missing q parameter, which is a text or a list of texts")
	}
	return []string{p.optional("q")}, false, nil
}

// alternatives returns a count that may be written as a number or as a string.
func (p libreParams) alternatives() (int, error) {
	written := strings.Trim(string(p["alternatives"]), `"`)
	if written == "" || written == "null" {
		return 0, nil
	}
	count, err := strconv.Atoi(written)
	if err != nil {
		return 0, badRequest("Invalid request: alternatives parameter is not a number")
	}
	return max(count, 0), nil
}

// isHTML reads the format.
func (p libreParams) isHTML() (bool, error) {
	format := strings.ToLower(p.optional("format"))
	if format != "" && format != "text" && format != "html" {
		return false, badRequest(fmt.Sprintf("%.20s format is not supported", format))
	}
	return format == "html", nil
}

// language returns a parameter that is a language code. It knows the two codes that are LibreTranslate's own.
func (p libreParams) language(name string) string {
	switch code := strings.ToLower(p.optional(name)); code {
	case "pb":
		return "pt-BR"
	case "zt":
		return "zh-Hant"
	default:
		return code
	}
}
