package java

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Magic starts a serialised object.
const Magic = "\xac\xed\x00\x05"

// After the magic, a file is one item. An item starts with one of these tags.
const (
	tagNull       = 0x70
	tagReference  = 0x71
	tagClass      = 0x72
	tagObject     = 0x73
	tagString     = 0x74
	tagArray      = 0x75
	tagBlock      = 0x77
	tagEnd        = 0x78
	tagLongBlock  = 0x7a
	tagLongString = 0x7c
	tagEnum       = 0x7e
)

const (
	// A reference is to the item that took a handle. Handles count up from firstHandle.
	firstHandle = 0x7e0000
	// These bound what is kept of a damaged file. Strings are not counted.
	mostDepth       = 64
	mostObjects     = 4096
	mostFields      = 256
	mostStringBytes = 1 << 20
)

// ErrMalformed is wrapped by the error for a file that is cut short or damaged.
var ErrMalformed = errors.New("malformed")

// reader keeps its first failure, and reads only zeros after that.
type reader struct {
	file     io.ReaderAt
	in       *bufio.Reader
	at, size int64
	err      error

	handles        []Value
	depth, objects int
}

// Read returns the object that a file holds.
func Read(file io.ReaderAt, size int64) (Value, error) {
	r := &reader{file: file, size: size, in: bufio.NewReader(io.NewSectionReader(file, 0, size))}
	r.skip(int64(len(Magic)))
	root := r.item()
	if r.at != size {
		r.fail("there is more after the object")
	}
	return root, r.err
}

func (r *reader) fail(cause string) {
	if r.err == nil {
		r.err = fmt.Errorf("%w at byte %d: %s", ErrMalformed, r.at, cause)
	}
}

// has reports whether so many bytes are left.
func (r *reader) has(bytes int64) bool {
	if bytes < 0 || bytes > r.size-r.at {
		r.fail("the file ends too soon")
	}
	return r.err == nil
}

func (r *reader) skip(bytes int64) {
	if !r.has(bytes) {
		return
	}
	r.at += bytes
	if bytes <= int64(r.in.Buffered()) {
		_, _ = r.in.Discard(int(bytes)) // which cannot fail within the buffer
	} else {
		r.in.Reset(io.NewSectionReader(r.file, r.at, r.size-r.at))
	}
}

func (r *reader) byte() (b byte) {
	if r.has(1) {
		r.at++
		b, r.err = r.in.ReadByte()
	}
	return b
}

// number reads a number without a sign.
func (r *reader) number(bytes int64) (n int64) {
	for range bytes {
		n = n<<8 | int64(r.byte())
	}
	return n
}

// text reads a string after its length, which takes the given number of bytes.
func (r *reader) text(lengthBytes int64) string {
	length := r.number(lengthBytes)
	if length > mostStringBytes {
		r.fail("a string is too long")
	}
	if !r.has(length) {
		return ""
	}
	data := make([]byte, length)
	_, r.err = io.ReadFull(r.in, data)
	r.at += length
	s, ok := String(data)
	if !ok {
		r.fail("a string ends inside a character")
	}
	return s
}

func (r *reader) takeHandle(v Value) Value {
	r.handles = append(r.handles, v)
	return v
}

// newObject must come before the object's content is read, which may refer to it.
func (r *reader) newObject(class *object) *object {
	r.objects++
	if r.objects > mostObjects {
		r.fail("there are too many objects")
	}
	return r.takeHandle(Value{object: &object{class: class}}).object
}

func (r *reader) item() Value { return r.itemAfter(r.byte()) }

func (r *reader) itemAfter(tag byte) Value {
	r.depth++
	defer func() { r.depth-- }()
	if r.depth > mostDepth {
		r.fail("objects nest too deeply")
		return Value{}
	}
	switch tag {
	case tagNull:
	case tagReference:
		if handle := r.number(4) - firstHandle; 0 <= handle && handle < int64(len(r.handles)) {
			return r.handles[handle]
		}
		r.fail("a reference leads nowhere")
	case tagString:
		return r.takeHandle(Value{Text: r.text(2)})
	case tagLongString:
		return r.takeHandle(Value{Text: r.text(8)})
	case tagClass:
		return Value{object: r.description()}
	case tagObject:
		return Value{object: r.object()}
	case tagArray:
		return Value{object: r.array()}
	case tagEnum:
		constant := r.newObject(r.class())
		r.item() // its name
		return Value{object: constant}
	default:
		r.fail(fmt.Sprintf("the tag %#x is unknown", tag))
	}
	return Value{}
}

// itemsUntilEnd reads what a class writes by its own code, and leaves out the raw blocks.
func (r *reader) itemsUntilEnd() (items []Value) {
	for tag := r.byte(); tag != tagEnd && r.err == nil; tag = r.byte() {
		switch tag {
		case tagBlock:
			r.skip(r.number(1))
		case tagLongBlock:
			r.skip(r.number(4))
		default:
			items = append(items, r.itemAfter(tag))
		}
	}
	return items
}

// sizeOf returns the bytes of a number of the given kind, or 0 for an object or an array.
func (r *reader) sizeOf(kind byte) int64 {
	switch kind {
	case 'Z', 'B':
		return 1
	case 'C', 'S':
		return 2
	case 'I', 'F':
		return 4
	case 'J', 'D':
		return 8
	case 'L', '[':
	default:
		r.fail("a type is unknown")
	}
	return 0
}

func (r *reader) description() *object {
	const versionBytes, writesItself = 8, 1
	name := r.text(2)
	r.skip(versionBytes)
	class := r.newObject(nil)
	class.name = name
	class.hasExtraOutput = r.byte()&writesItself != 0
	fields := r.number(2)
	if fields > mostFields {
		r.fail("a class has too many fields")
	}
	for ; fields > 0 && r.err == nil; fields-- {
		kind := r.byte()
		class.layout = append(class.layout, field{kind, r.text(2)})
		if r.sizeOf(kind) == 0 {
			r.item() // the name of its type
		}
	}
	r.itemsUntilEnd()
	class.parent = r.item().object
	return class
}

// class reads an item that must be the description of a class.
func (r *reader) class() *object {
	class := r.item().object
	if class == nil || len(class.name) < len("[I") {
		r.fail("a class is missing")
		return &object{name: "[I"}
	}
	return class
}

func (r *reader) object() *object {
	o := r.newObject(r.class())
	o.fields = map[string]Value{}
	var classes []*object
	for class := o.class; class != nil && r.err == nil; class = class.parent {
		classes = append(classes, class)
		if len(classes) > mostDepth {
			r.fail("a class descends from itself")
		}
	}
	for _, class := range slices.Backward(classes) {
		for _, f := range class.layout {
			if size := r.sizeOf(f.kind); size > 0 {
				o.fields[f.name] = Value{Number: r.number(size)}
			} else {
				o.fields[f.name] = r.item()
			}
		}
		if class.hasExtraOutput {
			o.items = r.itemsUntilEnd()
		}
	}
	return o
}

func (r *reader) array() *object {
	a := r.newObject(r.class())
	count := r.number(4)
	if size := r.sizeOf(a.class.name[1]); size > 0 {
		a.extent = Extent{r.at, count * size}
		r.skip(count * size)
		return a
	}
	for left := count; left > 0 && r.has(left); left-- {
		a.items = append(a.items, r.item())
	}
	return a
}
