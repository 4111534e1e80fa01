package toolkit

import (
	"encoding/binary"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

// binaryTable is the contents of a table's files, by name.
type binaryTable map[string][]byte

// text writes the files to a directory, and returns the rules that are read from it.
func (b binaryTable) text(t *testing.T, dir string, keep int) (rules string, leftOut int64, err error) {
	t.Helper()
	for name, content := range b {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	table, err := OpenBinary(dir)
	if err != nil {
		return "", 0, err
	}
	var out strings.Builder
	leftOut, err = table.WriteText(&out, keep)
	return out.String(), leftOut, err
}

func (b binaryTable) with(name string, content []byte) binaryTable {
	b = maps.Clone(b)
	b[name] = content
	return b
}

// onDiskTable returns what Moses' "CreateOnDiskPt 1 1 2 100 1" made of testdata/ondisk.txt.
func onDiskTable(t testing.TB) binaryTable {
	table := binaryTable{}
	for _, name := range []string{"Misc.dat", "Vocab.dat", "Source.dat", "TargetColl.dat", "TargetInd.dat"} {
		table[name] = readFile(t, "testdata/ondisk/"+name)
	}
	return table
}

func readFile(t testing.TB, path string) []byte {
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// sortedRules returns the lines in order, with single spaces.
func sortedRules(text string) (rules []string) {
	for line := range strings.Lines(text) {
		rules = append(rules, strings.Join(strings.Fields(line), " "))
	}
	return slices.Sorted(slices.Values(rules))
}

func TestAnOnDiskTableGivesBackItsText(t *testing.T) {
	got, _, err := onDiskTable(t).text(t, t.TempDir(), 0)
	if want := string(readFile(t, "testdata/ondisk.txt")); err != nil || !slices.Equal(sortedRules(got), sortedRules(want)) {
		t.Errorf("got %v and\n%s", err, got)
	}
	got, leftOut, err := onDiskTable(t).text(t, t.TempDir(), 1)
	if err != nil || leftOut != 1 || strings.Contains(got, "tom") {
		t.Errorf("with a limit, got %v, %d rules left out and\n%s", err, leftOut, got)
	}
}

// javaFile is what Java's DataOutputStream writes.
type javaFile []byte

func (f javaFile) ints(values ...int32) javaFile {
	for _, v := range values {
		f = binary.BigEndian.AppendUint32(f, uint32(v))
	}
	return f
}

func (f javaFile) floats(values ...float32) javaFile {
	f, _ = binary.Append(f, binary.BigEndian, values)
	return f
}

func (f javaFile) bytes(values ...byte) javaFile { return append(f, values...) }

func (f javaFile) strings(values ...string) javaFile {
	for _, s := range values {
		var data []byte
		for _, unit := range utf16.Encode([]rune(s)) {
			if utf16.IsSurrogate(rune(unit)) {
				data = append(data, 0xe0|byte(unit>>12), 0x80|byte(unit>>6)&0x3f, 0x80|byte(unit)&0x3f)
			} else {
				data = append(data, string(rune(unit))...)
			}
		}
		f = binary.BigEndian.AppendUint16(f, uint16(len(data)))
		f = append(f, data...)
	}
	return f
}

const packedText = `[X] ||| été [X,1] ||| [X,1] 🌞 ||| 0.5 0 -3 on=1 small=-2 wide=65535 large=70000 ||| 0-1
[X] ||| 🌞 ||| été ||| 0 0 0 rounded=0.25
`

// packedTable returns packedText, with a slice for each rule and a feature for each encoder.
// With named, the encoding has the features' names, and else their ids in the vocabulary.
func packedTable(named bool) binaryTable {
	const label, summer, sun, firstFeature = -1, 2, 3, 4
	features := []string{"0", "2", "on", "small", "wide", "large", "rounded"}
	vocabulary := javaFile{}.ints(int32(3 + len(features)))
	for i, word := range append([]string{"[X]", "été", "🌞"}, features...) {
		vocabulary = vocabulary.ints(int32(i + 1)).strings(word)
	}
	encoding := javaFile{}.strings("byte").bytes(0)
	if named {
		encoding = javaFile{}.strings("byte").bytes(1)
	}
	encoding = encoding.ints(7).strings("float", "short", "boolean", "byte", "char", "int", "8bit").ints(2).floats(9, 0.25).ints(7)
	for i, name := range features {
		if named {
			encoding = encoding.strings(name)
		} else {
			encoding = encoding.ints(int32(firstFeature + i))
		}
		encoding = encoding.ints(int32(i), int32(i))
	}
	oneBlock := func() javaFile { return javaFile{}.ints(1, 0, 12) }
	return binaryTable{
		"config":                 []byte("version = 4\n"),
		"vocabulary":             vocabulary,
		"encoding":               encoding,
		"slice_00000.source":     javaFile{}.ints(1, summer, 4, 0 /* next node */, 1, label, 8, 0 /* next node */, 0, 1, label, 4, 0),
		"slice_00000.target":     javaFile{}.ints(-1, 0, 0, sun, 2, -1),
		"slice_00000.features":   oneBlock().bytes(6, 0).floats(0.5).bytes(1, 0xff, 0xfd, 2, 3, 0xfe, 4, 0xff, 0xff, 5).ints(70000),
		"slice_00000.alignments": oneBlock().bytes(1, 0, 1),
		"slice_00001.source":     javaFile{}.ints(1, sun, 4, 0 /* next node */, 0, 1, label, 2, 0),
		"slice_00001.target":     javaFile{}.ints(-1, 0, 0, summer),
		"slice_00001.features":   oneBlock().bytes(1, 6, 0x81),
	}
}

func TestAPackedGrammarGivesBackItsText(t *testing.T) {
	for _, named := range []bool{true, false} {
		if got, _, err := packedTable(named).text(t, t.TempDir(), 0); err != nil || got != packedText {
			t.Errorf("got %v and\n%s", err, got)
		}
	}
}

func TestDamageToABinaryTableIsReportedWithItsPlace(t *testing.T) {
	packed := packedTable(true)
	onDisk := onDiskTable(t)
	half := func(b binaryTable, name string) binaryTable { return b.with(name, b[name][:len(b[name])/2]) }
	for want, table := range map[string]binaryTable{
		"vocabulary: at byte":                                half(packed, "vocabulary"),
		"encoding: at byte":                                  half(packed, "encoding"),
		"slice_00000.source: at byte":                        half(packed, "slice_00000.source"),
		"slice_00001.target: at byte":                        half(packed, "slice_00001.target"),
		"slice_00000.features: at byte":                      half(packed, "slice_00000.features"),
		"slice_00000.alignments: at byte":                    half(packed, "slice_00000.alignments"),
		"the trie leads to a node again":                     packed.with("slice_00000.source", javaFile{}.ints(1, 2, 0, 0)),
		"a target never ends":                                packed.with("slice_00001.target", javaFile{}.ints(-1, 0, 2, 2)),
		"slice_00002.source: no such file":                   packed.with("slice_00002.target", nil),
		`config: the version is "1"`:                         packed.with("config", []byte("version = 1\n")),
		"Source.dat: at byte":                                half(onDisk, "Source.dat"),
		"TargetColl.dat: at byte":                            half(onDisk, "TargetColl.dat"),
		"TargetInd.dat: at byte":                             half(onDisk, "TargetInd.dat"),
		"which Vocab.dat lacks":                              onDisk.with("Vocab.dat", []byte("chat 1\n")),
		"Vocab.dat:2: expected a name and a number":          onDisk.with("Vocab.dat", []byte("chat 1\nnoir\n")),
		"Misc.dat: the table has version 5":                  onDisk.with("Misc.dat", []byte("Version 5\n")),
		"Misc.dat: it lacks a usable NumScores or RootNodeO": onDisk.with("Misc.dat", []byte("Version 7\n")),
	} {
		if _, _, err := table.text(t, t.TempDir(), 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// fuzzBinary replaces one file of a table. Whatever is wrong must be said of a file in it.
func fuzzBinary(f *testing.F, table binaryTable) {
	names := slices.Sorted(maps.Keys(table))
	for i, name := range names {
		f.Add(uint8(i), table[name])
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, file uint8, content []byte) {
		_, _, err := table.with(names[int(file)%len(names)], content).text(t, dir, 0)
		if err != nil && !strings.HasPrefix(err.Error(), dir) {
			t.Errorf("the error has no place: %v", err)
		}
	})
}

func FuzzPacked(f *testing.F) { fuzzBinary(f, packedTable(true)) }
func FuzzOnDisk(f *testing.F) { fuzzBinary(f, onDiskTable(f)) }
