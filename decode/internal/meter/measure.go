package meter

import (
	"reflect"
	"strings"
)

// Size is the memory that something holds.
type Size struct {
	Bytes int64
	// growth is the largest array that a slice will get when it next grows. The old array is still there then.
	growth int64
	// visits is the number of values that were looked at.
	visits int64
}

// Gauge measures a worker. Its memory is in some hundred slices, which grow by append
// in the hottest loops. Counting there would cost time, and a new slice could be
// forgotten. So the slices are found by reflection, now and then.
//
// Only the decoder's own types are looked into, since the model is shared.
// A field with the tag `measure:"no"` is passed over. The zero value is ready for use.
type Gauge struct {
	size Size
	seen map[address]bool
	// branches holds, by struct type, the fields that can lead to a slice.
	branches map[reflect.Type][]int
}

// address tells a struct from its first field.
type address struct {
	at uintptr
	of reflect.Type
}

// Measure returns the capacity of all the slices that can be reached from root.
func Measure[T any](s *Gauge, root *T) Size {
	if s.seen == nil {
		s.seen = map[address]bool{}
		s.branches = map[reflect.Type][]int{}
	}
	clear(s.seen)
	s.size = Size{}
	s.visit(reflect.ValueOf(root).Elem())
	return s.size
}

func (s *Gauge) visit(v reflect.Value) {
	s.size.visits++
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() && s.leadsOn(v.Type()) {
			s.visit(v.Elem())
		}
	case reflect.Struct:
		if s.visitedBefore(v) {
			return
		}
		for _, field := range s.branchesOf(v.Type()) {
			s.visit(v.Field(field))
		}
	case reflect.Slice:
		element := v.Type().Elem()
		bytes := int64(v.Cap()) * int64(element.Size())
		s.size.Bytes += bytes
		s.size.growth = max(s.size.growth, bytes+bytes/4)
		if v.Len() == v.Cap() { // as a hash table is, which doubles
			s.size.growth = max(s.size.growth, 2*bytes)
		}
		if s.leadsOn(element) {
			s.visitElements(v.Slice(0, v.Cap())) // the elements beyond the length keep their memory too
		}
	default:
	}
}

func (s *Gauge) visitElements(slice reflect.Value) {
	for i := range slice.Len() {
		element := slice.Index(i)
		if element.Kind() != reflect.Struct {
			s.visit(element)
			continue
		}
		for _, field := range s.branchesOf(element.Type()) { // with no record of the visit, as there may be millions
			s.visit(element.Field(field))
		}
	}
}

func (s *Gauge) visitedBefore(v reflect.Value) bool {
	if !v.CanAddr() {
		return false
	}
	key := address{v.UnsafeAddr(), v.Type()}
	before := s.seen[key]
	s.seen[key] = true
	return before
}

func isOurs(t reflect.Type) bool { return strings.HasPrefix(t.PkgPath(), "cairn/decode/internal/") }

// leadsOn reports whether a value of a type can hold a slice that counts.
func (s *Gauge) leadsOn(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Slice:
		return true
	case reflect.Interface:
		return isOurs(t)
	case reflect.Pointer:
		return isOurs(t.Elem())
	case reflect.Struct:
		return isOurs(t) && len(s.branchesOf(t)) > 0
	default:
		return false
	}
}

func (s *Gauge) branchesOf(t reflect.Type) []int {
	fields, known := s.branches[t]
	if known {
		return fields
	}
	for i := range t.NumField() {
		if f := t.Field(i); f.Tag.Get("measure") != "no" && s.leadsOn(f.Type) {
			fields = append(fields, i)
		}
	}
	s.branches[t] = fields
	return fields
}
