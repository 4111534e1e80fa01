// Package xmlrpc reads the calls and writes the responses of XML-RPC.
package xmlrpc

import (
	"bytes"
	"encoding/xml"
	"maps"
	"slices"
	"strconv"
)

// Value is a String, Int, Bool, Double, Array or Struct. It is nil for <nil/>, and for a member that is absent.
type Value interface{ write(*bytes.Buffer) }

// The kinds of value. Base64 and dates are read as a String.
type (
	String string
	Int    int64
	Bool   bool
	Double float64
	Array  []Value
	Struct map[string]Value
)

// writeElement writes a character that XML cannot hold as U+FFFD.
func writeElement(b *bytes.Buffer, name, text string) {
	b.WriteString("<" + name + ">")
	_ = xml.EscapeText(b, []byte(text)) // a buffer does not fail
	b.WriteString("</" + name + ">")
}

func writeValue(b *bytes.Buffer, v Value) {
	b.WriteString("<value>")
	v.write(b)
	b.WriteString("</value>")
}

func (s String) write(b *bytes.Buffer) { writeElement(b, "string", string(s)) }
func (i Int) write(b *bytes.Buffer)    { writeElement(b, "i4", strconv.FormatInt(int64(i), 10)) }

func (t Bool) write(b *bytes.Buffer) {
	writeElement(b, "boolean", map[Bool]string{false: "0", true: "1"}[t])
}

func (d Double) write(b *bytes.Buffer) {
	writeElement(b, "double", strconv.FormatFloat(float64(d), 'f', -1, 64)) // the standard allows no exponent
}

func (a Array) write(b *bytes.Buffer) {
	b.WriteString("<array><data>")
	for _, v := range a {
		writeValue(b, v)
	}
	b.WriteString("</data></array>")
}

func (s Struct) write(b *bytes.Buffer) {
	b.WriteString("<struct>")
	for _, name := range slices.Sorted(maps.Keys(s)) {
		b.WriteString("<member>")
		writeElement(b, "name", name)
		writeValue(b, s[name])
		b.WriteString("</member>")
	}
	b.WriteString("</struct>")
}

// Response returns the document for a call that succeeded. No part of the value may be nil.
func Response(v Value) []byte {
	b := bytes.NewBufferString(xml.Header + "<methodResponse><params><param>")
	writeValue(b, v)
	b.WriteString("</param></params></methodResponse>\n")
	return b.Bytes()
}

// FaultCode is the kind of a failure.
type FaultCode int

// The codes of xmlrpc-c, the library that Moses' server is built on.
const (
	Internal      FaultCode = -500
	WrongType     FaultCode = -501
	Malformed     FaultCode = -503
	Timeout       FaultCode = -505
	NoSuchMethod  FaultCode = -506
	Refused       FaultCode = -507
	LimitExceeded FaultCode = -509
)

// Fault returns the document for a call that failed.
func Fault(code FaultCode, message string) []byte {
	b := bytes.NewBufferString(xml.Header + "<methodResponse><fault>")
	writeValue(b, Struct{"faultCode": Int(code), "faultString": String(message)})
	b.WriteString("</fault></methodResponse>\n")
	return b.Bytes()
}
