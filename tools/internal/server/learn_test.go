package server

import (
	"net/http/httptest"
	"strings"
	"testing"

	"cairn/decode"
)

func startLearning(t *testing.T) (*Server, string) {
	learned, err := decode.OpenLearned(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = learned.Close() })
	return startOn(t, "flat", decode.Options{Learned: learned}, "de", "en")
}

func TestTheLearningRoutes(t *testing.T) {
	const pair = `{"source": "ein igel", "target": "a hedgehog"}`
	_, url := start(t)
	if status, _ := call(t.Context(), "POST", url+"/learn", pair); status != 404 {
		t.Errorf("a server with no store answers %d", status)
	}
	s, _ := startLearning(t)
	s.guard.origins = []string{"*"}
	for _, c := range []struct {
		target, origin, body string
		status               int
		want                 string
	}{
		{"http://other.example/learn", "", pair, 403, "--allow-host"},
		{"http://localhost/learn", "https://other.example", pair, 403, "--allow-origin"},
		{"http://localhost/learn", "", `{"source": "a"}`, 400, "give either"},
		{"http://localhost/learn", "", `{"pairs": [` + pair + `, {"source": "a"}]}`, 422, "pair 2: the target is empty"},
		{"http://localhost/forget", "", pair, 200, `{"forgotten":0}`},
		{"http://localhost/learn", "", `{"pairs": [` + pair + `]}`, 200, `{"learned":1}`},
		{"http://localhost/translate", "", `{"text": "der igel"}`, 200, `hedgehog","similarity":0.5,"learned":true}`},
		{"http://localhost/forget", "", pair, 200, `{"forgotten":1}`},
		{"http://localhost/translate", "", `{"text": "ein igel"}`, 200, `igel","score"`},
	} {
		r := httptest.NewRequest("POST", c.target, strings.NewReader(c.body))
		r.Header.Set("Origin", c.origin)
		w := httptest.NewRecorder()
		s.ServeHTTP(w, r)
		if w.Code != c.status || !strings.Contains(w.Body.String(), c.want) {
			t.Errorf("%+v gets %d %s", c, w.Code, w.Body)
		}
	}
}

func TestThePageSavesACorrection(t *testing.T) {
	_, url := startLearning(t)
	p := openPage(t, url)
	p.paste("Der Igel schläft.")
	p.expectText("#target", "The Igel sleeps.")
	p.eval(`$("#edit").click(); $("#corrected").value = $("#corrected").value.replace("Igel", "hedgehog"); $("#correction").requestSubmit()`)
	p.expectText("#target", "The hedgehog sleeps.")
	p.paste("Der Igel schläft nicht.")
	p.expectText("#nearest-kind", "80% alike; learned")
	p.expectText("#nearest-target", "The hedgehog sleeps.")
	p.eval(`$("#edit").click()`)
	p.screenshot("learning")
}
