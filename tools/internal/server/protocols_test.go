package server

import (
	"bytes"
	"encoding/json"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"cairn/decode"
)

// replay is a request with parts of its answer. A body that does not start with { or < is sent as a form.
type replay struct {
	request, body string
	status        int
	want          string
}

func (c replay) check(t *testing.T, s *Server, header ...string) {
	t.Helper()
	method, path, _ := strings.Cut(c.request, " ")
	r := httptest.NewRequest(method, "http://localhost"+path, strings.NewReader(c.body))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if strings.HasPrefix(c.body, "{") {
		r.Header.Set("Content-Type", "application/json")
	}
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	w := httptest.NewRecorder()
	s.ServeHTTP(w, r)
	if w.Code != c.status || !strings.Contains(w.Body.String(), c.want) {
		t.Errorf("%s %.200s\n got %d %.600s\nwant %d %s", c.request, c.body, w.Code, w.Body, c.status, c.want)
	}
}

func replayAll(t *testing.T, s *Server, replays []replay) {
	t.Helper()
	for _, c := range replays {
		c.check(t, s)
	}
}

func startGerman(t *testing.T) *Server {
	s, _ := startOn(t, "flat", decode.Options{MaxWords: 20, MaxNBest: 10}, "de-DE", "en")
	return s
}

func TestTheRequestsOfLibreTranslatesClients(t *testing.T) {
	const apple = `{"translatedText":"An apple."}`
	replayAll(t, startGerman(t), []replay{
		// Weblate
		{"GET /languages", "", 200, `[{"code":"de","name":"German","targets":["en"]},{"code":"en","name":"English","targets":[]}]`},
		{"POST /translate", `{"api_key": "", "q": ["Ein Apfel.", "", "Der Hund"], "source": "de", "target": "en"}`, 200, `{"translatedText":["An apple.","","The dog"]}`},
		{"POST /translate", "api_key=&q=Ein+Apfel.&source=de&target=en", 200, apple},
		// Mastodon
		{
			"POST //translate", `{"q": ["<p>Ein <a href=\"/?a&amp;b\">Apfel</a> &lt;</p>"], "source": "auto", "target": "en", "format": "html", "api_key": null}`,
			200, `{"translatedText":["<p>An <a href=\"/?a&amp;b\">apple</a> &lt;</p>"],"detectedLanguage":[{"language":"de","confidence":100}]}`,
		},
		// OmegaT
		{"POST /translate", "q=Ein+Apfel.%0D%0ADer+Hund+schl%C3%A4ft.&source=de-de&target=en-us", 200, `"An apple.\nThe dog sleeps."`},
		// Dialect
		{"GET /spec", "", 200, `"title": "LibreTranslate"`},
		{"GET /frontend/settings", "", 200, `"apiKeys":false,"keyRequired":false,"suggestions":false`},
		{"POST /suggest", "q=a&s=b&source=de&target=en", 403, "--learned"},

		{"GET /health", "", 200, `{"status":"ok"}`},
		{"POST /translate?q=Ein+Apfel.&source=DE&target=en", "", 200, apple},
		{"POST /translate", `{"q": "Ein Apfel.", "source": "de", "target": "en", "format": null, "alternatives": -1, "other": 1}`, 200, apple},
		{"POST /translate", `{"q": "Bank", "source": "de", "target": "en", "alternatives": "1"}`, 200, `{"translatedText":"Bench","alternatives":["Bank"]}`},
		{"POST /translate", `{"q": ["Bank"], "source": "de", "target": "en", "alternatives": 2, "format": "html"}`, 200, `"alternatives":[[]]`},
		{"POST /translate", `{"q": " 😀 ", "source": "de", "target": "en"}`, 200, `" 😀 "`},
		{"POST /translate", `{"q": "Hund", "source": "en", "target": "en"}`, 200, `"Hund"`},
		{"POST /detect", "q=Der+Hund+xxxxxxx", 200, `[{"language":"de","confidence":50}]`},

		{"POST /translate", `{"source": "de", "target": "en"}`, 400, "missing q"},
		{"POST /translate", `{"q": 1, "source": "de", "target": "en"}`, 400, "missing q"},
		{"POST /translate", `{"q": "a", "target": "en"}`, 400, "missing source"},
		{"POST /translate", `{"q": "a", "source": "auto", "target": "fr"}`, 400, "is not supported"},
		{"POST /translate", `{"q": "a", "source": "en", "target": "de"}`, 400, "is not supported; the server translates de-DE to en"},
		{"POST /translate", `{"q": "a", "source": "de", "target": "en", "format": "pdf"}`, 400, "is not supported"},
		{"POST /translate", `{"q": "a", "source": "de", "target": "en", "alternatives": "some"}`, 400, "not a number"},
		{"POST /translate", `{"q": ["a", "b", "c", "d"], "source": "de", "target": "en"}`, 400, "exceeds text limit"},
		{"POST /translate", "source=de&target=en&q=" + strings.Repeat("a+", 30), 400, "--max-words"},
		{"POST /translate", "q=k%E4se&source=de&target=en", 400, "not UTF-8"},
		{"POST /translate", "q=100%&source=de&target=en", 400, "invalid URL escape"},
		{"POST /detect", "", 400, "missing q"},
	})
}

func TestAMultipartForm(t *testing.T) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for name, value := range map[string]string{"q": "Ein Apfel.", "source": "de", "target": "en"} {
		_ = form.WriteField(name, value)
	}
	_ = form.Close()
	replay{"POST /translate", body.String(), 200, "An apple."}.check(t, startGerman(t), "Content-Type", form.FormDataContentType())
}

func TestTheSpecIsJSON(t *testing.T) {
	if !json.Valid([]byte(swagger)) {
		t.Error("it is not")
	}
}

func TestAModelWithoutCodesSaysWhatToDo(t *testing.T) {
	s, _ := start(t)
	replayAll(t, s, []replay{
		{"GET /languages", "", 400, "--languages"},
		{"POST /translate", "q=a&source=auto&target=en", 400, "--languages"},
		{"POST /translate?source=de", `{"text": "a"}`, 400, "--languages"},
	})
}

func TestATreeModelIsNotOffered(t *testing.T) {
	s, _ := startOn(t, "tree", decode.Options{}, "zh", "en")
	replay{"GET /languages", "", 400, "take trees"}.check(t, s)
}

func TestEveryProtocolNeedsAKey(t *testing.T) {
	s, _ := startLearning(t)
	s.guard.SetKeys([]string{"secret"})
	const form = "q=Hund&s=Cur&source=de&target=en"
	for _, path := range []string{"/translate", "/detect", "/suggest"} {
		replayAll(t, s, []replay{
			{"POST " + path, form, 400, "API key"},
			{"POST " + path, form + "&api_key=wrong", 403, `{"error":"Invalid API key"}`},
			{"POST " + path, form + "&api_key=secret", 200, ""},
		})
		replay{"POST " + path, form, 200, ""}.check(t, s, "X-API-Key", "secret")
	}
	replayAll(t, s, []replay{
		{"GET /languages", "", 200, "German"},
		{"GET /frontend/settings", "", 200, `"apiKeys":true,"keyRequired":true,"suggestions":true`},
		{"POST /translate", `{"text": "hund"}`, 401, "key"},
		{"POST /translate", `{`, 401, "key"},
		{"GET /models", "", 401, "key"},
		{"POST /RPC2", rpc("system.listMethods"), 401, "key"},
		{"GET /?q=hund", "", 401, "key"},
	})
}

func TestOtherSitesCanNeitherTranslateNorTeach(t *testing.T) {
	s, _ := startLearning(t)
	fromOtherSite := []string{"Origin", "https://other.example", "Sec-Fetch-Site", "cross-site"}
	replay{"GET /?q=hund", "", 403, "--allow-origin"}.check(t, s, "Sec-Fetch-Site", "cross-site")
	replay{"POST /translate", "q=a&source=de&target=en", 403, "--allow-origin"}.check(t, s, fromOtherSite...)
	s.guard.origins = []string{"*"}
	replay{"GET /?q=hund", "", 200, "dog"}.check(t, s, fromOtherSite...)
	replay{"POST /suggest", "q=a&s=b&source=de&target=en", 403, "may teach"}.check(t, s, fromOtherSite...)
	replay{"POST /RPC2", rpc("updater", "source", "a", "target", "b"), 200, "may teach"}.check(t, s, fromOtherSite...)
}

func TestASuggestionAndAnUpdateAreLearned(t *testing.T) {
	s, _ := startLearning(t)
	replayAll(t, s, []replay{
		{"POST /suggest", `{"q": "Der Igel schläft.", "s": "The hedgehog sleeps.", "source": "auto", "target": "en"}`, 200, `{"success":true}`},
		{"POST /translate", `{"q": "Der Igel schläft nicht.", "source": "de", "target": "en"}`, 200, "hedgehog"},
		{"POST /suggest", `{"q": "Der Fuchs. Er rennt.\n\nDer Bär.", "s": "The fox runs.\n\nThe bear.", "source": "de", "target": "en"}`, 200, "success"},
		{"POST /translate", `{"q": "Der Fuchs. Er rennt.\r\n\r\nDer Bär.", "source": "de", "target": "en"}`, 200, `"The fox runs.\r\n\r\nThe bear."`},
		{"POST /suggest", "q=a&source=de&target=en", 400, "missing s"},
		{"POST /RPC2", rpc("updater", "source", "ein dachs", "target", "a badger", "alignment", "0-0 1-1"), 200, "Phrase table updated"},
		{"POST /RPC2", rpc("translate", "text", "der dachs"), 200, "<string>the badger</string>"},
		{"POST /RPC2", rpc("updater", "source", "a"), 200, "Missing target sentence"},
	})
}

// rpc returns a call with one struct, from names and the contents of their values.
func rpc(method string, members ...string) string {
	var list strings.Builder
	for i := 0; i < len(members); i += 2 {
		list.WriteString("<member><name>" + members[i] + "</name><value>" + members[i+1] + "</value></member>")
	}
	return "<methodCall><methodName>" + method + "</methodName><params><param><value><struct>" + list.String() + "</struct></value></param></params></methodCall>"
}

func TestMosesCalls(t *testing.T) {
	fault := func(code string) string { return "<name>faultCode</name><value><i4>" + code }
	const post = "POST /RPC2"
	replayAll(t, startGerman(t), []replay{
		// OmegaT's two calls, as Java's library writes them
		{post, `<?xml version="1.0" encoding="UTF-8"?><methodCall><methodName>system.listMethods</methodName><params/></methodCall>`, 200, "<string>translate</string>"},
		{post, rpc("translate", "text", "der   hund   schläft . "), 200, "<name>text</name><value><string>the dog sleeps .</string>"},

		{post, rpc("translate", "text", "<string>hund ]]&gt; &amp;&lt;</string>"), 200, "]]&gt;"},
		{post, rpc("translate", "text", "bank", "nbest", "<i4>2</i4>", "nbest-distinct", "True"), 200, "<name>hyp</name><value><string>bench</string>"},
		{post, rpc("translate", "text", "hund", "nbest", "<int>1</int>", "add-score-breakdown", "true"), 200, "<string>LM0= -"},
		{post, rpc("translate", "text", "der hund", "word-align", "<boolean>1</boolean>"), 200, "<name>source-word</name><value><i4>1</i4></value></member><member><name>target-word</name><value><i4>1"},
		{post, rpc("translate", "text", "hund", "weights", "LM0=-9"), 200, "weights is ignored"},
		{post, rpc("translate"), 200, "Missing source text"},
		{post, rpc("translate", "text", "<i4>1</i4>"), 200, fault("-501")},
		{post, rpc("translate", "text", "a <b>c</b>"), 200, "write &lt; as &amp;lt;"},
		{post, rpc("translate", "text", strings.Repeat("a ", 30)), 200, "--max-words"},
		{post, rpc("translate", "text", strings.Repeat("a", 1000)), 200, fault("-509")},
		{post, rpc("updater", "source", "a", "target", "b"), 200, "--learned"},
		{post, rpc("optimize"), 200, fault("-506")},
		{post, "<methodCall>", 200, fault("-503")},
		{"GET /metrics", "", 200, `cairn_requests_total{code="413"} 1`},
	})
}

func TestPhrasesFollowFromLinks(t *testing.T) {
	want := []phrasePair{{2, 2, 0, 2}, {0, 1, 3, 4}}
	if got := phrasesOf([][2]int{{0, 3}, {1, 3}, {1, 4}, {2, 1}}); len(got) != 2 || got[0] != want[0] || got[1] != want[1] {
		t.Errorf("got %v", got)
	}
}

func TestJoshuasQueries(t *testing.T) {
	replayAll(t, startGerman(t), []replay{
		{"GET /?q=ein+apfel", "", 200, `{"data":{"translations":[{"translatedText":"an apple","raw_nbest":[{"hyp":"an apple","totalScore":-`},
		{"GET /translate-me?q=hund%0Abuch&q=frau", "", 200, `}]},{"translatedText":"woman"`},
		{"GET /?q=hund+;", "", 200, `"dog ;"`},
		{"GET /?q=100%+hund", "", 400, "invalid URL escape"},
		{"GET /?q=", "", 200, `{"metadata":[]}`},
		{"GET /?q=&meta=set_weights+LM0+9", "", 200, `"ignored set_weights: `},
		{"GET /?q=&meta=get_weights", "", 200, `{"metadata":["weights LM0=0.500 `},
		{"GET /?q=hund&q=" + strings.Repeat("a+", 30), "", 200, `"error":"cannot translate`},
		{"GET /?q=k%E4se", "", 400, "not UTF-8"},
	})
}

func FuzzLibreParams(f *testing.F) {
	f.Add("application/json", `{"q": ["a"], "source": "de", "target": "en", "alternatives": "1"}`)
	f.Add("", "q=a%0D%0A&source=pb&target=zt&format=html")
	f.Add("multipart/form-data; boundary=b", "--b\r\nContent-Disposition: form-data; name=q\r\n\r\na\r\n--b--")
	f.Fuzz(func(t *testing.T, contentType, body string) {
		r := &http.Request{URL: &url.URL{}, Header: http.Header{"Content-Type": {contentType}}}
		params, err := readLibreParams(r, []byte(body))
		if err != nil {
			return
		}
		if job, err := readLibreJob(params); err == nil && (len(job.texts) == 0 || job.alternatives < 0 || job.source == "" || job.target == "") {
			t.Errorf("got %+v", job)
		}
	})
}
