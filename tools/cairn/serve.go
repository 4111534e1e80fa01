package main

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"cairn/index/defaults"
	"cairn/index/text"
	"cairn/tools/internal/devset"
	"cairn/tools/internal/server"
	"cairn/tools/internal/service"
)

type serveOptions struct {
	decoderFlags
	limits  service.Limits
	address string
	access  server.Access
	keyFile string
	// lineAddresses has an address for each of the first models, and languages has codes for some models or for all.
	lineAddresses, languages []string
}

func serveCommand(s *streams) *cobra.Command {
	o := &serveOptions{limits: service.Limits{MaxBody: 1 << 20}}
	cmd := &cobra.Command{
		Use:   "serve [flags] MODEL...",
		Short: "Translate over HTTP",
		Long: "Serve has a page at / to try the model in, and answers POST /translate and GET /model,\n/healthz and /metrics. It also speaks the protocols of LibreTranslate, Moses and Joshua.\n" +
			"Of several models, a request gets the model that has its languages. SIGHUP reloads the models;\n" +
			"SIGINT or SIGTERM stops the server once the requests under way are answered.",
		Example: "  cairn serve model &\n  curl -d '{\"text\": \"der hund schläft\"}' localhost:8080/translate",
		Args:    arguments(1, -1, "at least one model"),
		RunE:    func(cmd *cobra.Command, args []string) error { return runServe(cmd.Context(), s, o, args) },
	}
	o.addFlags(cmd)
	return cmd
}

func (o *serveOptions) addFlags(cmd *cobra.Command) {
	o.add(cmd, 1000, defaults.MaxMemory/2)
	f := cmd.Flags()
	f.Lookup("learned").Usage = "directory of learned pairs, which POST /learn adds to; it is made if it is missing"
	f.StringVar(&o.address, "listen", "127.0.0.1:8080", "address to listen on; port 0 picks a free one")
	f.StringArrayVar(&o.lineAddresses, "tcp", nil, "address on which to speak Joshua's line protocol; the second --tcp is for the second model, and so on")
	f.StringArrayVar(&o.languages, "languages", nil, "codes of a model's source and target, such as de,en; once for each model, or for each model that has none")
	f.IntVar(&o.limits.Queue, "queue", 64, "requests that may wait for a thread; more get status 429")
	f.IntVar(&o.limits.MaxBatch, "max-batch", 100, "most sentences in a request")
	f.Var((*size)(&o.limits.MaxBody), "max-body", "largest request body")
	f.DurationVar(&o.limits.Deadline, "deadline", time.Minute, "time allowed for a request, waiting included")
	f.StringSliceVar(&o.access.Origins, "allow-origin", nil, "web site whose pages may call the server, such as https://example.org, or * for any; may be repeated")
	f.StringSliceVar(&o.access.Hosts, "allow-host", nil, "answer only under this host name, localhost and IP addresses; may be repeated")
	f.StringVar(&o.keyFile, "api-key-file", "", "file with a key on each line, of which a request must have one")
}

func runServe(ctx context.Context, s *streams, o *serveOptions, dirs []string) error {
	limits := o.limits
	if limits.Queue < 0 || limits.MaxBatch < 1 || limits.Deadline <= 0 {
		return usagef("--queue must not be negative, and --max-batch and --deadline must be positive")
	}
	if len(o.lineAddresses) > len(dirs) {
		return usagef("--tcp is given more often than there are models")
	}
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	defer signal.Stop(reload)
	signal.Stop(s.hangups)
	limits.Workers = o.workers()
	limits.MaxEntries = o.MaxNBest
	limits.MaxMemory = o.MaxMemory
	guard, err := server.NewGuard(o.access)
	if err != nil {
		return usageError{err}
	}
	readKeys := func() error { return readKeyFile(ctx, guard, o.keyFile) }
	if err := readKeys(); err != nil {
		return err
	}
	listeners, err := listenOnAll(append([]string{o.address}, o.lineAddresses...))
	defer closeListeners(listeners)
	if err != nil {
		return err
	}
	if o.learnedDir != "" && o.keyFile == "" && !isLoopback(listeners[0].Addr()) {
		return usagef("anyone who reaches %s could change the translations; with --learned, give --api-key-file or listen on loopback", o.address)
	}
	return o.withService(ctx, s, dirs, limits, func(translator *service.Service) error {
		handler := server.New(translator, guard)
		s.notef("cairn: listening on http://%s", listeners[0].Addr())
		running, ctx := errgroup.WithContext(ctx)
		running.Go(func() error { return serveHTTP(ctx, handler, listeners[0]) })
		for i, listener := range listeners[1:] {
			s.notef("cairn: listening on tcp://%s", listener.Addr())
			running.Go(func() error { return handler.ServeLines(ctx, listener, translator.Models()[i], s.warn) })
		}
		// A reload waits for the old model's requests. The listeners have goroutines of their own, so they stop meanwhile.
		onEachSignal(ctx, reload, func() { reloadModelAndKeys(s, translator, readKeys) })
		return running.Wait()
	})
}

// listenOnAll returns the listeners that it has opened, even with an error.
func listenOnAll(addresses []string) (listeners []net.Listener, err error) {
	for _, address := range addresses {
		listener, err := net.Listen("tcp", address)
		if err != nil {
			return listeners, err
		}
		listeners = append(listeners, listener)
	}
	return listeners, nil
}

func closeListeners(listeners []net.Listener) {
	for _, listener := range listeners {
		_ = listener.Close() // which serving has done, if it got that far
	}
}

func isLoopback(address net.Addr) bool {
	parsed, err := netip.ParseAddrPort(address.String())
	return err == nil && parsed.Addr().IsLoopback()
}

// readKeyFile gives the guard the keys of a file, which has a key on each line that is not blank or a comment.
func readKeyFile(ctx context.Context, guard *server.Guard, path string) error {
	if path == "" {
		return nil
	}
	lines, err := interruptible(ctx, func() ([]string, error) { return devset.ReadFile(path, text.Options{}) })
	if err != nil {
		return err
	}
	var keys []string
	for _, line := range lines {
		if key := text.Trim(line); key != "" && !strings.HasPrefix(key, "#") {
			keys = append(keys, key)
		}
	}
	if keys == nil {
		return text.FileError(path, errors.New("the file has no key; write a key on each line"))
	}
	guard.SetKeys(keys)
	return nil
}

func reloadModelAndKeys(s *streams, translator *service.Service, readKeys func() error) {
	if err := readKeys(); err != nil {
		s.notef("cairn: keeping the old keys: %v", err)
	}
	if err := translator.Reload(); err != nil {
		s.notef("cairn: keeping the old model: %v", err)
	} else {
		s.notef("cairn: reloaded the model")
	}
}

func serveHTTP(ctx context.Context, handler *server.Server, listener net.Listener) error {
	srv := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	failed := make(chan error, 1)
	go func() { failed <- srv.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	patience, cancel := context.WithTimeout(context.WithoutCancel(ctx), handler.LongestRequest())
	defer cancel()
	if srv.Shutdown(patience) != nil {
		return srv.Close()
	}
	return nil
}

func onEachSignal(ctx context.Context, signals <-chan os.Signal, do func()) {
	for {
		select {
		case <-signals:
			do()
		case <-ctx.Done():
			return
		}
	}
}
