package xmlrpc

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

func callWith(value string) string {
	return "<methodCall>\n<methodName> m </methodName><params> <param><value>" + value + "</value></param></params></methodCall>"
}

func TestValuesAsLibrariesWriteThem(t *testing.T) {
	for body, want := range map[string]Value{
		callWith(" a &amp; b "):                                             String(" a & b "),
		callWith("\n <string><![CDATA[<a>]]></string>\n"):                   String("<a>"),
		callWith("<string/>"):                                               String(""),
		callWith("<base64>a8Ok\nc2U=</base64>"):                             String("käse"),
		callWith("<i4> +5 </i4>"):                                           Int(5),
		callWith("<double>-.5</double>"):                                    Double(-0.5),
		callWith(`<ex:nil xmlns:ex="e"/>`):                                  nil,
		"\ufeff" + callWith("<boolean>1</boolean>"):                         Bool(true),
		`<?xml version="1.0" encoding="ISO-8859-1"?>` + callWith("k\xe4se"): String("käse"),
		callWith("<struct><member><value><array><data><value>a</value></data></array></value><name>n</name></member></struct>"): Struct{"n": Array{String("a")}},
	} {
		if call, err := ReadCall([]byte(body)); err != nil || !reflect.DeepEqual(call, Call{"m", []Value{want}}) {
			t.Errorf("%s gives %+v, %v", body, call, err)
		}
	}
}

func TestBadCallsAreRefusedForTheirCause(t *testing.T) {
	for body, want := range map[string]string{
		"":                     "not a methodCall",
		callWith("<i4>x</i4>"): "not a value of the type i4",
		callWith("<float/>"):   "not a type",
		callWith("a & b"):      "line 2",
		callWith("k\xe4se"):    "UTF-8",
		callWith(strings.Repeat("<array><data><value>", 30)):        "levels",
		callWith("<array><data>" + strings.Repeat("<value/>", 2e4)): "elements",
		`<!DOCTYPE a [<!ENTITY e "text">]>` + callWith("&e;"):       "entity",
	} {
		if _, err := ReadCall([]byte(body)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.100s gives %v", body, err)
		}
	}
}

// readBack returns the value of a response.
func readBack(t *testing.T, v Value) Value {
	response := bytes.Replace(Response(v), []byte("<methodResponse>"), []byte("<methodCall><methodName>m</methodName>"), 1)
	call, err := ReadCall(bytes.Replace(response, []byte("</methodResponse>"), []byte("</methodCall>"), 1))
	if err != nil {
		t.Fatal(err)
	}
	return call.Params[0]
}

func FuzzTextStaysText(f *testing.F) {
	f.Add("</string></value> ]]> &amp; \r\n 😀")
	f.Add("\x00\xff\uffff")
	f.Fuzz(func(t *testing.T, text string) {
		want := strings.Map(func(c rune) rune {
			if c < ' ' && !strings.ContainsRune("\t\r\n", c) || c == 0xfffe || c == 0xffff {
				return '\ufffd'
			}
			return c
		}, text)
		if got := readBack(t, Array{String(text), Double(1e-9)}); !reflect.DeepEqual(got, Array{String(want), Double(1e-9)}) {
			t.Errorf("got %q", got)
		}
	})
}

func FuzzReadCall(f *testing.F) {
	f.Add(callWith("<struct><member><name>n</name><value><array><data><value><i4>1</i4></value></data></array></value></member></struct>"))
	f.Fuzz(func(t *testing.T, body string) {
		if call, err := ReadCall([]byte(body)); (err == nil) != (call.Method != "") {
			t.Errorf("got %+v, %v", call, err)
		}
	})
}
