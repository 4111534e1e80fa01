package server

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"cairn/decode"
	"cairn/tools/internal/xmlrpc"
)

// This file has the methods of Moses' XML-RPC server. Each takes one struct, whose unknown members are ignored.

// statusWrongType is for a member of the wrong type. Like every status of a fault, it is counted and not sent.
const statusWrongType = http.StatusUnsupportedMediaType

func mosesFault(status int, message string) reply {
	code := xmlrpc.Internal
	switch status {
	case http.StatusBadRequest, http.StatusUnprocessableEntity:
		code = xmlrpc.Malformed
	case statusWrongType:
		code = xmlrpc.WrongType
	case http.StatusNotFound:
		code = xmlrpc.NoSuchMethod
	case http.StatusForbidden, http.StatusTooManyRequests:
		code = xmlrpc.Refused
	case http.StatusRequestEntityTooLarge:
		code = xmlrpc.LimitExceeded
	case http.StatusRequestTimeout, http.StatusGatewayTimeout:
		code = xmlrpc.Timeout
	}
	return reply{status: status, xml: xmlrpc.Fault(code, message)}
}

func (s *Server) mosesCall(x exchange) (reply, error) {
	call, err := xmlrpc.ReadCall(x.body)
	if err != nil {
		return reply{}, badRequest("the call cannot be read: " + err.Error())
	}
	var result xmlrpc.Value
	switch call.Method {
	case "translate":
		result, err = s.mosesTranslate(x, call)
	case "updater":
		result, err = s.mosesUpdate(x, call)
	case "close_session": // a session keeps nothing here
		result = xmlrpc.String("Session closed")
	case "system.listMethods":
		result = s.mosesMethods()
	default:
		err = refusal{http.StatusNotFound, fmt.Sprintf("Method '%.40s' not defined", call.Method)}
	}
	if err != nil {
		return reply{}, err
	}
	return reply{status: http.StatusOK, xml: xmlrpc.Response(result)}, nil
}

func (s *Server) mosesMethods() xmlrpc.Array {
	methods := xmlrpc.Array{xmlrpc.String("translate"), xmlrpc.String("close_session"), xmlrpc.String("system.listMethods")}
	if s.learns() {
		methods = append(methods, xmlrpc.String("updater"))
	}
	return methods
}

// members is the one parameter of a call. It keeps the first error that reading a member has met.
type members struct {
	xmlrpc.Struct
	err error
}

func membersOf(call xmlrpc.Call) *members {
	if len(call.Params) == 1 {
		if given, ok := call.Params[0].(xmlrpc.Struct); ok {
			return &members{Struct: given}
		}
	}
	return &members{err: refusal{statusWrongType, call.Method + " takes one parameter, which is a struct"}}
}

func (m *members) fail(err error) {
	if m.err == nil {
		m.err = err
	}
}

// text returns a member that is required. ifMissing is Moses' message for its absence.
func (m *members) text(name, ifMissing string) string {
	text, ok := m.Struct[name].(xmlrpc.String)
	switch {
	case m.Struct[name] == nil:
		m.fail(badRequest(ifMissing))
	case !ok:
		m.fail(refusal{statusWrongType, name + " is not a string"})
	}
	return string(text)
}

// count returns 0 for a member that is absent.
func (m *members) count(name string) int {
	switch v := m.Struct[name].(type) {
	case nil:
		return 0
	case xmlrpc.Int:
		return int(min(max(v, 0), math.MaxInt32))
	case xmlrpc.String:
		if number, err := strconv.Atoi(string(v)); err == nil {
			return max(number, 0)
		}
	}
	m.fail(refusal{statusWrongType, name + " is not an int"})
	return 0
}

// flag reads a boolean, which may also be written as a string or an int.
func (m *members) flag(name string) bool {
	switch v := m.Struct[name].(type) {
	case xmlrpc.Bool:
		return bool(v)
	case xmlrpc.Int:
		return v == 1
	case xmlrpc.String:
		return slices.Contains([]string{"true", "1"}, strings.ToLower(string(v)))
	}
	return false
}

func (s *Server) mosesTranslate(x exchange, call xmlrpc.Call) (xmlrpc.Value, error) {
	given := membersOf(call)
	each := decode.Request{Input: given.text("text", "Missing source text"), NBest: given.count("nbest"), Distinct: given.flag("nbest-distinct")}
	if given.err != nil {
		return nil, given.err
	}
	m, err := s.modelOf(x.r)
	if err != nil {
		return nil, err
	}
	result, err := x.TranslateOne(x.r.Context(), m, each)
	if err != nil {
		return nil, err
	}
	wanted := mosesDetails{spans: given.flag("align"), links: given.flag("word-align"), scores: given.flag("add-score-breakdown")}
	answer := wanted.resultOf(result, each.NBest > 0)
	var warnings xmlrpc.Array
	for _, warning := range result.Warnings {
		warnings = append(warnings, xmlrpc.String(warning))
	}
	if given.Struct["weights"] != nil {
		warnings = append(warnings, xmlrpc.String("the member weights is ignored; give the server --weights"))
	}
	if warnings != nil {
		answer["warnings"] = warnings
	}
	return answer, nil
}

// mosesUpdate learns a pair. It ignores the member alignment, since a learned pair is aligned anew for each model.
func (s *Server) mosesUpdate(x exchange, call xmlrpc.Call) (xmlrpc.Value, error) {
	if !s.learns() {
		return nil, refusal{http.StatusNotFound, "Method 'updater' not defined; the server learns only with --learned"}
	}
	if err := s.guard.checkTeacherSite(x.r); err != nil {
		return nil, err
	}
	given := membersOf(call)
	pair := decode.Pair{Source: given.text("source", "Missing source sentence"), Target: given.text("target", "Missing target sentence")}
	if given.err != nil {
		return nil, given.err
	}
	m, err := s.modelToTeach(x.r)
	if err != nil {
		return nil, err
	}
	return xmlrpc.String("Phrase table updated"), x.Learn(x.r.Context(), m, []decode.Pair{pair})
}
