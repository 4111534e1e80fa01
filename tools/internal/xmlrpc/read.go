package xmlrpc

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/net/html/charset"
)

// The limits on a call. Each level of structs or arrays takes three levels of elements.
const (
	mostDepth    = 64
	mostElements = 10_000
)

// Call is a method with its parameters.
type Call struct {
	Method string
	Params []Value
}

// element is a node of an XML document.
type element struct {
	name     string
	text     []byte
	children []*element
}

// all returns the children that have a name.
func (e *element) all(name string) (found []*element) {
	for _, child := range e.children {
		if child.name == name {
			found = append(found, child)
		}
	}
	return found
}

// first returns the first child that has a name, or else an empty element.
func (e *element) first(name string) *element {
	if found := e.all(name); found != nil {
		return found[0]
	}
	return &element{}
}

// readElements returns an element with no name, whose child is the document's root. No entity that the
// document declares is expanded.
func readElements(body []byte) (*element, error) {
	d := xml.NewDecoder(bytes.NewReader(bytes.TrimPrefix(body, []byte("\ufeff"))))
	d.CharsetReader = charset.NewReaderLabel
	open := []*element{{}}
	for count := 0; ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return open[0], nil
		}
		if err != nil {
			return nil, err
		}
		inner := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			count++
			if count > mostElements || len(open) > mostDepth {
				return nil, fmt.Errorf("the call has more than %d elements, or more than %d levels of them", mostElements, mostDepth)
			}
			child := &element{name: token.Name.Local}
			inner.children = append(inner.children, child)
			open = append(open, child)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			inner.text = append(inner.text, token...)
		}
	}
}

// ReadCall parses the body of a request.
func ReadCall(body []byte) (Call, error) {
	document, err := readElements(body)
	if err != nil {
		return Call{}, err
	}
	root := document.first("methodCall")
	call := Call{Method: string(bytes.TrimSpace(root.first("methodName").text))}
	if call.Method == "" {
		return Call{}, errors.New("the body is not a methodCall with a methodName")
	}
	for _, param := range root.first("params").all("param") {
		v, err := valueOf(param.first("value"))
		if err != nil {
			return Call{}, err
		}
		call.Params = append(call.Params, v)
	}
	return call, nil
}

// valueOf reads an element that is named value. Bare text in it is a string.
func valueOf(value *element) (Value, error) {
	if value.children == nil {
		return String(value.text), nil
	}
	typed := value.children[0]
	switch {
	case len(value.children) > 1 || len(bytes.TrimSpace(value.text)) > 0:
		return nil, errUnescaped(typed)
	case typed.name == "struct":
		return structOf(typed)
	case typed.name == "array":
		return arrayOf(typed)
	case typed.children != nil:
		return nil, errUnescaped(typed.children[0])
	}
	return scalarOf(typed)
}

func errUnescaped(e *element) error {
	return fmt.Errorf("the element <%.20s> is inside a text; write < as &lt;", e.name)
}

func structOf(e *element) (Value, error) {
	members := Struct{}
	for _, member := range e.all("member") {
		v, err := valueOf(member.first("value"))
		if err != nil {
			return nil, err
		}
		members[string(bytes.TrimSpace(member.first("name").text))] = v
	}
	return members, nil
}

func arrayOf(e *element) (Value, error) {
	list := Array{}
	for _, item := range e.first("data").all("value") {
		v, err := valueOf(item)
		if err != nil {
			return nil, err
		}
		list = append(list, v)
	}
	return list, nil
}

func scalarOf(e *element) (Value, error) {
	trimmed := string(bytes.TrimSpace(e.text))
	switch e.name {
	case "string", "dateTime.iso8601":
		return String(e.text), nil
	case "nil":
		return nil, nil
	case "base64": // which Perl's XMLRPC::Lite sends for any text that is not ASCII
		if decoded, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(trimmed), "")); err == nil {
			return String(decoded), nil
		}
	case "int", "i4", "i8":
		if number, err := strconv.ParseInt(trimmed, 10, 64); err == nil {
			return Int(number), nil
		}
	case "double":
		if number, err := strconv.ParseFloat(trimmed, 64); err == nil {
			return Double(number), nil
		}
	case "boolean":
		if truth, err := strconv.ParseBool(trimmed); err == nil {
			return Bool(truth), nil
		}
	default:
		return nil, fmt.Errorf("<%.20s> is not a type of value", e.name)
	}
	return nil, fmt.Errorf("%.20q is not a value of the type %s", trimmed, e.name)
}
