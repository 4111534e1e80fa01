package main

import (
	"context"
	"errors"
	"net"
	"net/http"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"cairn/decode"
	"cairn/index/defaults"
	"cairn/tools/internal/server"
	"cairn/tools/internal/service"
)

type serveOptions struct {
	decoderFlags
	limits  service.Limits
	address string
}

func serveCommand(s *streams) *cobra.Command {
	o := &serveOptions{limits: service.Limits{MaxBody: 1 << 20}}
	cmd := &cobra.Command{
		Use:   "serve [flags] MODEL",
		Short: "Translate over HTTP",
		Long: "Serve has a page at / to try the model in, and answers POST /translate and GET /model,\n/healthz and /metrics. SIGHUP reloads the model;\n" +
			"SIGINT or SIGTERM stops the server once the requests under way are answered.",
		Example: "  cairn serve model &\n  curl -d '{\"text\": \"der hund schläft\"}' localhost:8080/translate",
		Args:    arguments(1, 1, "one model"),
		RunE:    func(cmd *cobra.Command, args []string) error { return runServe(cmd.Context(), s, o, args[0]) },
	}
	o.addFlags(cmd)
	return cmd
}

func (o *serveOptions) addFlags(cmd *cobra.Command) {
	o.add(cmd, 1000, defaults.MaxMemory/2)
	f := cmd.Flags()
	f.StringVar(&o.address, "listen", "127.0.0.1:8080", "address to listen on; port 0 picks a free one")
	f.IntVar(&o.limits.Queue, "queue", 64, "requests that may wait for a thread; more get status 429")
	f.IntVar(&o.limits.MaxBatch, "max-batch", 100, "most sentences in a request")
	f.Var((*size)(&o.limits.MaxBody), "max-body", "largest request body")
	f.DurationVar(&o.limits.Deadline, "deadline", time.Minute, "time allowed for a request, waiting included")
}

func runServe(ctx context.Context, s *streams, o *serveOptions, model string) error {
	limits := o.limits
	if limits.Queue < 0 || limits.MaxBatch < 1 || limits.Deadline <= 0 {
		return usagef("--queue must not be negative, and --max-batch and --deadline must be positive")
	}
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	defer signal.Stop(reload)
	limits.Workers = o.workers()
	limits.MaxEntries = o.MaxNBest
	translator, err := service.New(func() (*decode.Decoder, error) { return o.open(s, model) }, limits)
	if err != nil {
		return err
	}
	return errors.Join(serve(ctx, s, translator, o.address, reload), translator.Close())
}

func serve(ctx context.Context, s *streams, translator *service.Service, address string, reload <-chan os.Signal) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	s.notef("cairn: listening on http://%s", listener.Addr())
	handler := server.New(translator)
	srv := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	failed := make(chan error, 1)
	go func() { failed <- srv.Serve(listener) }()
	// A reload waits for the old model's requests, so it must not hold up a stop.
	ctx, stop := context.WithCancel(ctx)
	var reloads sync.WaitGroup
	reloads.Go(func() { reloadOnSignal(ctx, s, translator, reload) })
	defer reloads.Wait()
	defer stop()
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

func reloadOnSignal(ctx context.Context, s *streams, translator *service.Service, signals <-chan os.Signal) {
	for {
		select {
		case <-signals:
		case <-ctx.Done():
			return
		}
		if err := translator.Reload(); err != nil {
			s.notef("cairn: keeping the old model: %v", err)
		} else {
			s.notef("cairn: reloaded the model")
		}
	}
}
