package server

import (
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"cairn/compile"
	"cairn/decode"
	"cairn/tools/internal/service"
)

// startDictionaries serves a model for each row, which has two codes and then a source word and its translation.
func startDictionaries(t *testing.T, rows ...[4]string) *Server {
	var sources []service.Source
	for _, row := range rows {
		dir := t.TempDir()
		config := "formalism=scfg\ngrammar=rules\nweights=weights\nadd_pass_through_rules=true\n"
		for name, content := range map[string]string{"cdec.ini": config, "weights": "PassThrough -1\n", "rules": "[X] ||| " + row[2] + " ||| " + row[3] + " |||\n"} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		model := filepath.Join(dir, "model")
		if _, err := compile.Compile(t.Context(), model, []string{filepath.Join(dir, "cdec.ini")}, compile.Options{Languages: row[:2]}); err != nil {
			t.Fatal(err)
		}
		sources = append(sources, service.Source{Open: func() (*decode.Decoder, error) { return decode.Open(model, decode.Options{}) }})
	}
	translator, err := service.New(sources, service.Limits{Workers: 1, Queue: 4, MaxBody: 1000, MaxBatch: 3, MaxEntries: 10, MaxMemory: 1 << 30, Deadline: time.Minute, Warm: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = translator.Close() })
	return New(translator, &Guard{})
}

func TestSeveralModelsAreFoundByTheirLanguages(t *testing.T) {
	s := startDictionaries(t, [4]string{"de", "en", "hund", "dog"}, [4]string{"fr", "en", "chien", "dog"}, [4]string{"de-AT", "fr", "hund", "chien"},
		[4]string{"en", "zh-TW", "dog", "traditional"}, [4]string{"en", "zh_CN", "dog", "simplified"})
	replayAll(t, s, []replay{
		{"POST /translate", "q=Hund&source=de&target=fr", 200, "Chien"},
		{"POST /translate", "q=chien&source=auto&target=en", 200, `{"translatedText":"Dog","detectedLanguage":{"language":"fr","confidence":100}}`},
		{"POST /translate", "q=<b+class%3Dchien>hund</b>&source=auto&target=en&format=html", 200, `"language":"de"`},
		{"POST /translate", "q=dog&source=auto&target=en", 200, `{"translatedText":"dog","detectedLanguage":{"language":"en"`},
		{"POST /translate", "q=dog&source=en&target=zt", 200, "Traditional"},
		{"POST /translate", "q=dog&source=en&target=zh", 200, "Simplified"},
		{"POST /translate", "q=chien&source=fr&target=de", 400, "is not supported"},
		{"POST /detect", "q=chien+chien+dog", 200, `[{"language":"fr","confidence":77},{"language":"en","confidence":23}]`},
		{"GET /languages", "", 200, `{"code":"en","name":"English","targets":["zh-Hant","zh-Hans"]}`},
		{"POST /translate", `{"text": "hund"}`, 200, `"text":"dog"`},
		{"POST /translate?source=de&target=fr", `{"text": "hund"}`, 200, `"text":"chien"`},
		{"POST /RPC2?target=fr", rpc("translate", "text", "hund"), 200, "chien"},
		{"GET /?q=chien&source=fr", "", 200, `"dog"`},
		{"GET /model?source=fr", "", 200, `"languages":["fr","en"]`},
	})
}

func TestThePageChoosesAModel(t *testing.T) {
	web := httptest.NewServer(startDictionaries(t, [4]string{"de", "en", "hund", "dog"}, [4]string{"de", "fr", "hund", "chien"}))
	t.Cleanup(web.Close)
	p := openPage(t, web.URL)
	p.expectText("#languages option:last-child", "German → French")
	p.paste("Hund")
	p.expectText("#target", "Dog")
	p.eval(`$("#term-source").value = "Hund"; $("#term-target").value = "Cur"; $("#add-term").requestSubmit()`)
	p.expectText("#target", "Cur")
	p.eval(`$("#languages").selectedIndex = 1; $("#languages").dispatchEvent(new Event("change"))`)
	p.expectText("#target", "Chien")
	p.expect(`$("#edit").checkVisibility()`, "false")
	p.screenshot("models")
}
