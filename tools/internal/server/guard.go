package server

import (
	"crypto/sha256"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
)

// Access says who may call a server. The zero value refuses only the pages of other web sites.
type Access struct {
	// Origins are the sites whose pages may call, such as https://example.org. The origin * allows all.
	Origins []string
	// Hosts, if not nil, are the names under which the server answers, besides localhost and IP addresses.
	// That stops a site which points its own name at the server.
	Hosts []string
}

// Guard keeps the wrong callers out. It is safe for concurrent use.
type Guard struct {
	origins, hosts []string
	crossOrigin    http.CrossOriginProtection
	// keys is nil if none is needed. They are hashed, so that the time to look one up says nothing of it.
	keys atomic.Pointer[map[keyHash]bool]
}

type keyHash [sha256.Size]byte

// NewGuard returns a guard that needs no key.
func NewGuard(access Access) (*Guard, error) {
	g := &Guard{}
	for _, origin := range access.Origins {
		origin = strings.ToLower(strings.TrimSuffix(origin, "/"))
		u, err := url.Parse(origin)
		if origin != "*" && (err != nil || u.Host == "" || origin != u.Scheme+"://"+u.Host || strings.Contains(origin, "*")) {
			return nil, fmt.Errorf("--allow-origin takes a scheme and a host, such as https://example.org, or * for any site, but not %q", origin)
		}
		// A browser leaves out the usual port.
		if u.Scheme == "http" && u.Port() == "80" || u.Scheme == "https" && u.Port() == "443" {
			origin = strings.TrimSuffix(origin, ":"+u.Port())
		}
		g.origins = append(g.origins, origin)
	}
	for _, host := range access.Hosts {
		if host == "" || strings.ContainsAny(host, "/* ") {
			return nil, fmt.Errorf("--allow-host takes a host name, such as translate.example.org, but not %q", host)
		}
		g.hosts = append(g.hosts, nameOf(host))
	}
	return g, nil
}

// SetKeys replaces the keys, of which a request must then have one.
func (g *Guard) SetKeys(keys []string) {
	hashes := map[keyHash]bool{}
	for _, key := range keys {
		hashes[sha256.Sum256([]byte(key))] = true
	}
	g.keys.Store(&hashes)
}

// nameOf returns a host without its port.
func nameOf(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(host, "[]"), "."))
}

func (g *Guard) isOwnHost(r *http.Request) bool {
	name := nameOf(r.Host)
	_, notAddress := netip.ParseAddr(name)
	return notAddress == nil || name == "localhost" || slices.Contains(g.hosts, name)
}

func (g *Guard) isInvited(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	return origin != "" && (slices.Contains(g.origins, origin) || slices.Contains(g.origins, "*"))
}

// isCrossSite reports whether a browser has sent a request for another site's page.
//
// Over plain HTTP to another machine, a browser names only the page's origin, which a proxy that sets its own Host makes
// look foreign. Two headers then show that it is not. Another site's page can send neither without asking first.
func (g *Guard) isCrossSite(r *http.Request) bool {
	if isPreflight(r) {
		return true
	}
	asked := *r
	if isJoshuaQuery(r) { // Joshua's GET does the work of a POST
		asked.Method = http.MethodPost
	}
	if g.crossOrigin.Check(&asked) == nil {
		return false
	}
	origin, err := url.Parse(r.Header.Get("Origin"))
	isForwarded := err == nil && origin.Host != "" && origin.Host == r.Header.Get("X-Forwarded-Host")
	isOwnPage := r.Header.Get("X-Requested-With") == "cairn"
	return r.Header.Get("Sec-Fetch-Site") != "" || !isForwarded && !isOwnPage
}

// isPreflight reports whether a browser is asking if another site's page may send a request.
func isPreflight(r *http.Request) bool {
	return r.Method == http.MethodOptions && r.Header.Get("Access-Control-Request-Method") != ""
}

// checkCaller sets the headers that let an invited site read the answer.
func (g *Guard) checkCaller(h http.Header, r *http.Request) error {
	if g.origins != nil {
		h.Add("Vary", "Origin")
	}
	switch {
	case g.hosts != nil && !g.isOwnHost(r):
		return errForeignHost()
	case g.isInvited(r):
		h.Set("Access-Control-Allow-Origin", r.Header.Get("Origin"))
		h.Set("Access-Control-Expose-Headers", "Retry-After")
	case g.isCrossSite(r):
		return refusal{http.StatusForbidden, "the request comes from another site's page; --allow-origin lets a site in"}
	}
	return nil
}

func errForeignHost() error {
	return refusal{http.StatusForbidden, "the server does not answer this under that host name; --allow-host adds a name"}
}

// checkTeacher is for a request that changes what the server has learned.
func (g *Guard) checkTeacher(h http.Header, r *http.Request) error {
	if err := g.checkTeacherSite(r); err != nil {
		return err
	}
	return g.checkKey(h, r)
}

// checkTeacherSite always tests the host. Without keys, it also refuses a site that only * has invited.
func (g *Guard) checkTeacherSite(r *http.Request) error {
	switch {
	case !g.isOwnHost(r):
		return errForeignHost()
	case !g.needsKey() && g.isCrossSite(r) && !slices.Contains(g.origins, r.Header.Get("Origin")):
		return refusal{http.StatusForbidden, "another site's page may teach the server only if --allow-origin names that site, or if the server has keys"}
	}
	return nil
}

func answerPreflight(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Access-Control-Allow-Methods", "GET, POST")
	h.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
	h.Set("Access-Control-Max-Age", "600")
	w.WriteHeader(http.StatusNoContent)
}

func (g *Guard) needsKey() bool { return g.keys.Load() != nil }

// accepts reports whether a key is one of the keys, or none is needed.
func (g *Guard) accepts(key string) bool {
	keys := g.keys.Load()
	return keys == nil || (*keys)[sha256.Sum256([]byte(key))]
}

// acceptsHeader takes a key as a bearer token, as X-API-Key, or as the password that a browser asks for.
func (g *Guard) acceptsHeader(r *http.Request) bool {
	_, password, _ := r.BasicAuth()
	offered := []string{password, r.Header.Get("X-API-Key")}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		offered = append(offered, strings.TrimSpace(token))
	}
	return slices.ContainsFunc(offered, g.accepts)
}

// checkKey refuses a request whose header has no valid key.
func (g *Guard) checkKey(h http.Header, r *http.Request) error {
	if g.acceptsHeader(r) {
		return nil
	}
	h.Add("WWW-Authenticate", `Basic realm="Cairn: give the key as the password", charset="UTF-8"`)
	h.Add("WWW-Authenticate", "Bearer")
	return refusal{http.StatusUnauthorized, `the request has no valid key; send the header "Authorization: Bearer KEY"`}
}
