// Package java reads Java's strings and serialised objects as plain data. Nothing is run, and
// an array of numbers is not read, only located.
package java

import "strings"

// Value is null, a number, a string, an object or an array. Asking a value for what it lacks gives a zero.
type Value struct {
	// Text is a string's content, and Number has the bits of a number or a boolean.
	Text   string
	Number int64
	object *object
}

// object is an object, an array or the description of a class.
type object struct {
	class  *object
	fields map[string]Value
	items  []Value
	extent Extent

	// For a class:
	name           string
	layout         []field
	hasExtraOutput bool
	parent         *object
}

// field is part of a class's description.
type field struct {
	kind byte // a letter, such as I for int
	name string
}

// Extent is where the elements of an array of numbers are in the file. They are big-endian.
type Extent struct{ Start, Bytes int64 }

// Class returns the name of an object's class, without its package.
func (v Value) Class() string {
	if v.object == nil || v.object.class == nil {
		return ""
	}
	name := v.object.class.name
	return name[strings.LastIndexByte(name, '.')+1:]
}

// Field follows the named fields, one after another.
func (v Value) Field(names ...string) Value {
	for _, name := range names {
		if v.object == nil {
			return Value{}
		}
		v = v.object.fields[name]
	}
	return v
}

// Items returns the elements of an array of objects, or of a list.
func (v Value) Items() []Value {
	if v.object == nil {
		return nil
	}
	return v.object.items
}

// Item returns one of the Items.
func (v Value) Item(i int) Value {
	if i >= len(v.Items()) {
		return Value{}
	}
	return v.Items()[i]
}

// Extent locates an array of numbers.
func (v Value) Extent() Extent {
	if v.object == nil {
		return Extent{}
	}
	return v.object.extent
}
