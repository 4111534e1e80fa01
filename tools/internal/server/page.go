package server

import (
	"embed"
	"mime"
	"net/http"
	"path"
)

//go:embed page
var page embed.FS

// contentPolicy lets the page load its own files and nothing else. Trusted types make it an
// error for its scripts to turn any string into markup. The pictures are data URLs.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// protect sets the headers that every answer has.
func protect(h http.Header) {
	h.Set("Content-Security-Policy", contentPolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "no-referrer")
}

// pageFile returns the handler for a file of the page, or nil if it has none at that path.
func pageFile(urlPath string) http.HandlerFunc {
	if urlPath == "/" {
		urlPath = "/index.html"
	}
	content, err := page.ReadFile("page" + urlPath)
	if err != nil {
		return nil
	}
	// The system's own table of types may be wrong, and a module with the wrong type does not run.
	types := map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", mime.FormatMediaType(types[path.Ext(urlPath)], map[string]string{"charset": "utf-8"}))
		w.Header().Set("Cache-Control", "no-cache")
		_, _ = w.Write(content) // fails only if the client has gone
	}
}
