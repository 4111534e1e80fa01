package pairs

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func memory(srclang string, units ...string) string {
	return fmt.Sprintf("<tmx><header srclang=%q/><body>\n%s</body></tmx>", srclang, strings.Join(units, "\n"))
}

// tu takes a language and a segment for each variant.
func tu(variants ...string) string {
	var inside string
	for v := range slices.Chunk(variants, 2) {
		inside += fmt.Sprintf("<tuv xml:lang=%q><seg>%s</seg></tuv>", v[0], v[1])
	}
	return "<tu>" + inside + "</tu>"
}

func from(srclang, unit string) string {
	return strings.Replace(unit, "<tu>", fmt.Sprintf("<tu srclang=%q>", srclang), 1)
}

func TestTheDirectionAndTheVarietiesOfAMemory(t *testing.T) {
	house := tu("de", "Haus", "en", "house")
	chinese := []string{tu("en", "a", "zh-CN", "简", "zh-TW", "簡"), tu("en", "b", "zh-TW", "體", "zh-CN", "体"), tu("en", "c", "zh-TW", "字")}
	check(t, []example{
		{name: "a region in the header", file: memory("en-US", house), want: "house=Haus;"},
		{name: "a region in the unit", file: memory("EN", tu("de", "Haus", "en_gb", "house")), want: "house=Haus;"},
		{name: "the unit's srclang", file: memory("*all*", from("en", house)), want: "house=Haus;"},
		{name: "both directions under a header", file: memory("de", house, from("en", house)), want: "Haus=house;Haus=house;"},
		{name: "two varieties as the two sides", file: memory("en-GB", tu("en-US", "color", "en-GB", "colour")), want: "colour=color;"},
		{name: "one variety", file: memory("en", chinese...), languages: "en,zh-TW", want: "a=簡;b=體;c=字;"},
		{name: "the first variety throughout", file: memory("en", chinese...), languages: "en,zh", want: "a=简;b=体;"},
		{name: "both directions", file: memory("*all*", from("de", house), from("en", house)), wantError: ":3: this unit's srclang is en"},
		{name: "a foreign srclang", file: memory("fr", house), wantError: "srclang is fr, but the languages are de, en"},
		{name: "varieties in a unit", file: memory("en", chinese...), wantError: "(en, zh-CN, zh-TW); choose a source and a target, as in --languages en,zh-CN"},
		{name: "scripts across units", file: memory("en", tu("en", "a", "sr-Latn", "b"), tu("en", "c", "sr-Cyrl", "д")), wantError: "both sr-Latn and sr-Cyrl"},
	})
	r := &Reader{}
	got := readWith(r, "m", Corpus, strings.NewReader(memory("en", tu("de-de", "a", "en-us", "b"), tu("de-AT", "c", "en-US", "d"))))
	if fmt.Sprint(r.Languages) != "[en-US de-DE]" || got.layout != "TMX; from en-US to de-DE" || !strings.Contains(got.warnings, "m:3: de-DE and de-AT are taken as one") {
		t.Errorf("got %v and %+v", r.Languages, got)
	}
}

func TestWellFormedXMLIsReadOrRefusedForItsCause(t *testing.T) {
	const want = "Tür=door;"
	with := func(segment string) string { return memory("de", tu("de", segment, "en", "door")) }
	door := with("Tür")
	wide := func(order unicode.Endianness, mark unicode.BOMPolicy, declared string) string {
		file, _ := unicode.UTF16(order, mark).NewEncoder().String(`<?xml version="1.0" encoding="` + declared + `"?>` + door)
		return file
	}
	laughs := `<!DOCTYPE tmx [<!ENTITY e0 "ha">`
	for n := range 20 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, n+1, strings.Repeat(fmt.Sprintf("&e%d;", n), 10))
	}
	check(t, []example{
		{name: "a mark and a stale declaration", file: "\ufeff" + `<?xml version="1.0" encoding="windows-1252"?>` + door, want: want},
		{name: "a wide mark and a stale declaration", file: wide(unicode.LittleEndian, unicode.UseBOM, "ISO-8859-1"), want: want},
		{name: "UTF-16LE", file: wide(unicode.LittleEndian, unicode.IgnoreBOM, "UTF-16LE"), want: want},
		{name: "UTF-16BE", file: wide(unicode.BigEndian, unicode.IgnoreBOM, "UTF-16BE"), want: want},
		{name: "XML 1.1", file: `<?xml version="1.1"?>` + door, want: want},
		{name: "a comment first", file: "<!-- a\nb -->\n<!DOCTYPE tmx SYSTEM \"tmx14.dtd\">" + door, want: want},
		{name: "entities", file: `<!DOCTYPE tmx [<!ENTITY ue "&#252;"><!ENTITY door 'T&ue;r'>]>` + with("&door;"), want: want},
		{name: "a line break of Word", file: with("die&#xB;Tür"), want: "die Tür=door;"},
		{name: "bad units", file: memory("de", tu("de", "a&#x1E;", "en", "b"), tu("de", "a\x01", "en", "b"), tu("de", "&#xD83D;", "en", "b"),
			tu("", "a"), "<tu><seg>a</seg></tu>", tu("de", "Tür", "en", "door")), want: "!;!;!;!;!;" + want},
		{name: "an external entity", file: `<!DOCTYPE tmx [<!ENTITY x SYSTEM "other.txt">]>` + with("&x;"), wantError: ":2: the entity &x; is in another file"},
		{name: "a billion laughs", file: laughs + "]>" + with("&e20;"), wantError: "the entity &e20; is longer than"},
		{name: "many entities", file: laughs + "]>" + with(strings.Repeat("&e3;", 2000)), wantError: "--max-line"},
		{name: "deep", file: with(strings.Repeat("<hi>", 200)), wantError: "nested more than"},
		{name: "lines", file: "<?xml\nversion='1.0'?>\n" + with("a < b"), wantError: "lines:4: the XML is malformed"},
	})
}

// endless counts the letters that have been read of it.
type endless struct{ bytes int }

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = 'a'
	}
	e.bytes += len(p)
	return len(p), nil
}

func TestANodeIsNotReadPastItsLimit(t *testing.T) {
	for _, opening := range []string{"<seg>", "<note>", "<seg><ph>", `<prop type="`, "<!--", "<![CDATA["} {
		var node endless
		got := readWith(&Reader{}, "m", Corpus, io.MultiReader(strings.NewReader(`<tmx><body><tu><tuv xml:lang="de">`+opening), &node))
		if !strings.Contains(fmt.Sprint(got.err), "--max-line") || node.bytes > 3<<20 {
			t.Errorf("%s gives %v after %d bytes", opening, got.err, node.bytes)
		}
	}
}
