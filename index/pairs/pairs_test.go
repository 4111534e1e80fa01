package pairs

import (
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// outcome is what a reader made of a file. Its pairs are spelled "source=target;", or "!" for a flaw.
type outcome struct {
	pairs, layout, warnings string
	err                     error
}

func readWith(r *Reader, name string, content Content, file io.Reader) (o outcome) {
	r.Start = func(layout string) { o.layout = layout }
	r.Warn = func(err error) { o.warnings += err.Error() + "\n" }
	o.err = r.Read(name, content, file, func(p Pair) error {
		switch {
		case p.Flaw != nil:
			o.pairs += "!;"
		case !isBlank(p.Sides[source] + p.Sides[target]):
			o.pairs += strings.TrimSpace(p.Sides[source]) + "=" + strings.TrimSpace(p.Sides[target]) + ";"
		}
		return nil
	})
	return o
}

// example is a file with what it must give: its pairs, or a part of its error.
type example struct {
	name, file         string
	content            Content
	columns, languages string
	want, wantError    string
}

func listOf(items string) []string {
	if items == "" {
		return nil
	}
	return strings.Split(items, ",")
}

func check(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		r := &Reader{Columns: listOf(e.columns), Languages: listOf(e.languages)}
		got := readWith(r, e.name, e.content, strings.NewReader(e.file))
		if e.wantError == "" && (got.err != nil || got.pairs != e.want) || e.wantError != "" && !strings.Contains(fmt.Sprint(got.err), e.wantError) {
			t.Errorf("%s gives %q, %v; want %q%s", e.name, got.pairs, got.err, e.want, e.wantError)
		}
	}
}

const twoPairs = "Ein Haus=A house;Der Hund=The dog;"

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	check(t, []example{
		{name: "commas", file: "Ein Haus,A house\r\nDer Hund,The dog\r\n", want: twoPairs},
		{name: "semicolons", file: "\ufeffJa, gut;Yes, fine\nNein, danke;No, thanks\n", want: "Ja, gut=Yes, fine;Nein, danke=No, thanks;"},
		{name: "sep", file: "sep=;\na,b;c\n", want: "a,b=c;"},
		{name: "quotes", file: "\"Ja, \"\"gut\"\"\",\"Yes,\nfine\"\nDer Hund,The dog\n", want: `Ja, "gut"=Yes, fine;Der Hund=The dog;`},
		{name: "quoted tabs", file: "\"Ein Haus\"\t\"A \"\"house\"\"\"\n\"Der\nHund\"\tThe dog\n", want: `Ein Haus=A "house";Der Hund=The dog;`},
		{name: "quotes that are text", file: "Er sagt \"ja\".\tHe says \"yes\".\n\"Gut.\"\t\"Fine.\"\n", want: `Er sagt "ja".=He says "yes".;"Gut."="Fine.";`},
		{name: "a quote over lines", file: "a\t\"b\nc\td\"\n", want: `a="b;c=d";`},
		{name: "a quote over cells", file: "\"a\tb\"\nc\td\n", want: `"a=b";c=d;`},
		{name: "tokenised quotes", file: "\" ja \"\t\" yes \"\n", want: `" ja "=" yes ";`},
		{name: "a title and a header", file: "My corpus;;\n\nNr;Deutsch;Englisch\n1;Ein Haus;A house\n2;Der Hund;The dog\n;;\n", want: twoPairs},
		{name: "a title with tabs", file: "Exported today\nEin Haus\tA house\nDer Hund\tThe dog\n", want: twoPairs},
		{name: "a stray NUL", file: "Ein Haus\tA house\nDie\x00 Katze\tThe cat\nDer \x1eBaum\tThe tree\n", want: "Ein Haus=A house;!;!;"},
		{name: "prose", file: "Ja, das ist gut.\nNein, das nicht.\n", wantError: "prose:1: the line has no tab"},
		{name: "bare.csv", file: "a,b\nc,d\ne, f,g\n", wantError: "bare.csv:3: the file has 2 columns, separated by commas, but this line has 3"},
		{name: "wide", file: "a\x00\t\x00b\x00\n\x00", wantError: "wide:1: the line has a NUL byte"},
	})
}

func TestColumnsAreChosenByTheirHeadingsAndCells(t *testing.T) {
	const licence = "\tCC-BY 2.0 (France) Attribution: tatoeba.org #"
	const three = "de,fr,en\nEin Haus,Une maison,A house\nDer Hund,Le chien,The dog\n"
	check(t, []example{
		{name: "ids", file: "77\tEin Haus\t1276\tA house\n78\tDer Hund\t9\tThe dog\n", want: twoPairs},
		{name: "codes", file: "doc-1\tdeu\tEin Haus\teng\tA house\t0.9\ndoc-2\tdeu\tDer Hund\teng\tThe dog\t1e-3\n", want: twoPairs},
		{name: "a licence", file: "a\tb" + licence + "1 (CM)\nc\td" + licence + "2 (CK)\ne\tf" + licence + "3 (CK)\n", want: "a=b;c=d;e=f;"},
		{name: "roles", file: "location,target,source,context\nmain menu,A house,Ein Haus,a noun\nside bar,The dog,Der Hund,\n", want: twoPairs},
		{name: "Indonesian", file: "id,en\nSebuah rumah,A house\n", want: "Sebuah rumah=A house;"},
		{name: "by language", file: three, languages: "de-DE,en", want: twoPairs},
		{name: "backwards", file: "English,German\nA house,Ein Haus\nThe dog,Der Hund\n", languages: "de,en", want: twoPairs},
		{name: "by heading", file: "one,two,three\nA house,x y,Ein Haus\nThe dog,z,Der Hund\n", columns: "Three,one", want: twoPairs},
		{name: "by number", file: three, columns: "1,3", want: twoPairs},
		{name: "a pair that names a language", file: "Deutsch\tGerman\nja\tyes\n", want: "Deutsch=German;ja=yes;"},
		{name: "one pair, repeated", file: "ja\tyes\nja\tyes\n", want: "ja=yes;ja=yes;"},
		{name: "ambiguous", file: three, wantError: "as in --columns 1,2\n  column 1 (de): \"Ein Haus\"\n  column 2 (fr): \"Une maison\""},
		{name: "only ids", file: "1\tEin Haus\n2\tDer Hund\n", wantError: "too few columns hold text"},
		{name: "no such heading", file: three, columns: "de,es", wantError: `--columns names "es"`},
		{name: "no such number", file: three, columns: "0,1", wantError: `--columns names "0"`},
		{name: "no such language", file: three, languages: "de,es", wantError: "0 columns are in the language es"},
	})
}

func TestJSONLines(t *testing.T) {
	const second = "\n" + `{"en": "The dog", "de": "Der Hund"}`
	check(t, []example{
		{name: "flat", file: `{"id": 1, "de": "Ein\nHaus", "tags": ["x"], "en": "A house"}` + second, want: twoPairs},
		{name: "nested", file: `{"note": "x y", "translation": {"de": "Ein Haus", "en": "A house"}}` + second, want: twoPairs},
		{name: "roles", file: `{"translation": "A house", "text": "Ein Haus"}`, want: "Ein Haus=A house;"},
		{name: "by language", file: `{"en": "A house", "de": "Ein Haus"}` + second, languages: "de,en", want: twoPairs},
		{name: "bad lines", file: `{"de": "a", "en": "b"}` + "\n" + `{"de": "a", "en` + "\n" + `{"de": "\u0001", "en": "c"}`, want: "a=b;!;!;"},
		{name: "a missing key", file: `{"en": "alone"}` + "\n" + `{"de": "a", "en": "b"}`, want: "=alone;a=b;"},
		{name: "placeholders", file: "{name}\t{name}\n", want: "{name}={name};"},
		{name: "an array", file: "[\n {\n \"de\": \"a\"", wantError: "one JSON document"},
	})
}

func TestGlossaries(t *testing.T) {
	check(t, []example{
		{name: "OmegaT", content: Glossary, file: "# Glossary in tab-separated format, v2\nHaus\thouse\ta noun\nHund\tdog\n#tag\t#label\n", want: "Haus=house;Hund=dog;#tag=#label;"},
		{name: "by hand", content: Glossary, file: "# terms; new\nHaus; house\nHund; dog; a pet\n", want: "Haus=house;Hund=dog;"},
		{name: "a header", content: Glossary, file: "Term,Translation,Comment\nHaus,\"house, big\",a noun\n", want: "Haus=house, big;"},
		{name: "numbers", content: Glossary, file: "1\tone\n2\ttwo\n", want: "1=one;2=two;"},
		{name: "part numbers", content: Glossary, file: "A4\tDIN A4\tpaper\nA5\tDIN A5\tsmaller\n", want: "A4=DIN A4;A5=DIN A5;"},
		{name: "synonyms", content: Glossary, file: "Auto\tcar\tusual\nWagen\tcar\tformal\n", want: "Auto=car;Wagen=car;"},
		{name: "numbered", content: Glossary, file: "1\tHaus\thouse\n2\tHund\tdog\n", want: "Haus=house;Hund=dog;"},
		{name: "the model's direction", content: Glossary, languages: "de,en", file: "en,fr,de\nhouse,maison,Haus\n", want: "Haus=house;"},
		{name: "no tab", content: Glossary, file: "a\tb\nc d\n", wantError: "no tab:2: the line has no tab"},
	})
}

func TestTextInTheTargetLanguage(t *testing.T) {
	check(t, []example{
		{name: "lines", content: Targets, file: "Yes, a house\n\"No\", a dog\n", want: `=Yes, a house;="No", a dog;`},
		{name: "one.csv", content: Targets, file: "\"Yes, \"\"a\"\" house\"\nThe dog\n", want: `=Yes, "a" house;=The dog;`},
		{name: "numbered", content: Targets, file: "1\tA house\n2\tThe dog\n", want: "=A house;=The dog;"},
		{name: "pairs", content: Targets, file: "Ein Haus\tA house\n", want: "=A house;"},
		{name: "JSON", content: Targets, file: `{"text": "A house", "url": "https://example.org/a"}`, want: "=A house;"},
		{name: "TMX", content: Targets, languages: "de,en", file: memory("en", tu("en", "A house"), tu("en", "The dog", "de", "Der Hund")), want: "=A house;=The dog;"},
	})
}

func TestALaterFileFollowsAnEarlierFile(t *testing.T) {
	for _, files := range [][2]string{
		{"de,en\na,b\n", memory("en", tu("en", "two", "de", "zwei"))},
		{memory("de", tu("de-DE", "a", "en-US", "b")), `{"en": "two", "de": "zwei"}`},
		{`{"left": "a", "right": "b"}`, "right,left\ntwo,zwei\n"},
	} {
		r := &Reader{}
		first := readWith(r, "corpus", Corpus, strings.NewReader(files[0]))
		if second := readWith(r, "dev", Corpus, strings.NewReader(files[1])); first.pairs+second.pairs != "a=b;zwei=two;" {
			t.Errorf("%q gives %+v and %+v", files, first, second)
		}
	}
}

// The standard library's writer is the oracle.
func TestWhateverACSVWriterWritesIsReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"wort", "ein wort", ", ", "; ", `"`, `"ja" `, "\n", "ß"}
	for range 300 {
		var file, want strings.Builder
		w := csv.NewWriter(&file)
		w.Comma = []rune{',', ';', '\t'}[random.IntN(3)]
		for range 20 {
			row := []string{"satz ", "sentence "}
			for side := range row {
				for range random.IntN(4) {
					row[side] += pieces[random.IntN(len(pieces))]
				}
				row[side] += "x"
			}
			_ = w.Write(row)
			want.WriteString(strings.ReplaceAll(row[source]+"="+row[target]+";", "\n", " "))
		}
		w.Flush()
		if got := readWith(&Reader{}, "-", Corpus, strings.NewReader(file.String())); got.pairs != want.String() {
			t.Fatalf("%q gives %+v", file.String(), got)
		}
	}
}

func fuzzReader(f *testing.F, valid ...string) {
	for _, file := range valid {
		f.Add(file, uint8(Corpus))
	}
	f.Fuzz(func(t *testing.T, file string, content uint8) {
		pairs := 0
		last := 0
		err := (&Reader{}).Read("file", Content(content%3), strings.NewReader(file), func(p Pair) error {
			both := p.Sides[source] + p.Sides[target]
			if strings.Contains(both, "\n") || CheckCharacters(both) != nil || p.Line < last {
				t.Errorf("got %+v after line %d", p, last)
			}
			pairs++
			last = p.Line
			return nil
		})
		if err != nil && !strings.HasPrefix(err.Error(), "file:") || slices.Contains(valid, file) && Content(content) == Corpus && (err != nil || pairs == 0) {
			t.Errorf("got %d pairs, %v", pairs, err)
		}
	})
}

func FuzzTable(f *testing.F) {
	fuzzReader(f, "title;;\nid;de;en\n1;\"a;\n\"\"b\";c\n2;d;e\n", "a ||| b\n", "sep=,\na,b\n", "\"a\"\tb\n")
}

func FuzzJSONLines(f *testing.F) {
	fuzzReader(f, `{"id": 1, "translation": {"de": "a", "en": "b\n"}}`+"\n"+`{"de": "c", "en": null}`)
}

func FuzzTMX(f *testing.F) {
	fuzzReader(f, `<?xml version="1.1"?><!DOCTYPE tmx [<!ENTITY a "b">]>`+memory("de", tu("de", "&a;<ph>x</ph>", "en-GB", "b"), tu("de", "&#x1e;", "en", "c")))
}
