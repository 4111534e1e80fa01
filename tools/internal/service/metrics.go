package service

import (
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"cairn/decode"
)

type metrics struct {
	registry                 *prometheus.Registry
	requests, reloads, cache *prometheus.CounterVec
	sentences, words         prometheus.Counter
	seconds                  prometheus.Histogram
}

func newMetrics(admitted func() int) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	counter := func(name, help string) prometheus.CounterOpts { return prometheus.CounterOpts{Name: name, Help: help} }
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "cairn_requests_in_flight", Help: "Requests being translated or waiting."},
		func() float64 { return float64(admitted()) })
	return &metrics{
		registry:  registry,
		requests:  with.NewCounterVec(counter("cairn_requests_total", "Translation requests, by HTTP status."), []string{"code"}),
		reloads:   with.NewCounterVec(counter("cairn_reloads_total", "Reloads of the model, by result."), []string{"result"}),
		cache:     with.NewCounterVec(counter("cairn_cache_reads_total", "Reads of grammar records, by result."), []string{"result"}),
		sentences: with.NewCounter(counter("cairn_sentences_total", "Sentences translated.")),
		words:     with.NewCounter(counter("cairn_words_total", "Source words translated.")),
		seconds:   with.NewHistogram(prometheus.HistogramOpts{Name: "cairn_request_seconds", Help: "Time to answer a request with status 200."}),
	}
}

// Metrics returns the service's counters, for a protocol to show.
func (s *Service) Metrics() prometheus.Gatherer { return s.metrics.registry }

// Answered counts a request to translate. Every protocol gives its outcome as an HTTP status.
func (s *Service) Answered(status int, elapsed time.Duration) {
	const success = 200
	s.metrics.requests.WithLabelValues(strconv.Itoa(status)).Inc()
	if status == success {
		s.metrics.seconds.Observe(elapsed.Seconds())
	}
}

func (m *metrics) translated(s decode.Stats) {
	m.sentences.Inc()
	m.words.Add(float64(s.Words))
	m.cache.WithLabelValues("hit").Add(float64(s.CacheHits))
	m.cache.WithLabelValues("miss").Add(float64(s.CacheMisses))
}

func (m *metrics) reloaded(err error) {
	result := "ok"
	if err != nil {
		result = "failed"
	}
	m.reloads.WithLabelValues(result).Inc()
}
