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

	"cairn/index/defaults"

	"github.com/spf13/cobra"

	"cairn/decode"
	"cairn/tools/internal/server"
)

func serveCommand(s *streams) *cobra.Command {
	var (
		flags   decoderFlags
		limits  = server.Limits{MaxBody: 1 << 20}
		address string
	)
	cmd := &cobra.Command{
		Use:   "serve [flags] MODEL",
		Short: "Translate over HTTP",
		Long: "Serve has a page at / to try the model in, and answers POST /translate and GET /model,\n/healthz and /metrics. SIGHUP reloads the model;\n" +
			"SIGINT or SIGTERM stops the server once the requests under way are answered.",
		Example: "  cairn serve model &\n  curl -d '{\"text\": \"der hund schläft\"}' localhost:8080/translate",
		Args:    arguments(1, 1, "one model"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if limits.Queue < 0 || limits.MaxBatch < 1 || limits.Deadline <= 0 {
				return usagef("--queue must not be negative, and --max-batch and --deadline must be positive")
			}
			reload := make(chan os.Signal, 1)
			signal.Notify(reload, syscall.SIGHUP)
			defer signal.Stop(reload)
			limits.Workers, limits.MaxEntries = flags.workers(), flags.MaxNBest
			handler, err := server.New(func() (*decode.Decoder, error) { return flags.open(s, args[0]) }, limits)
			if err != nil {
				return err
			}
			return errors.Join(serve(cmd.Context(), s, handler, address, reload), handler.Close())
		},
	}
	flags.add(cmd, 1000, defaults.MaxMemory/2)
	f := cmd.Flags()
	f.StringVar(&address, "listen", "127.0.0.1:8080", "address to listen on; port 0 picks a free one")
	f.IntVar(&limits.Queue, "queue", 64, "requests that may wait for a thread; more get status 429")
	f.IntVar(&limits.MaxBatch, "max-batch", 100, "most sentences in a request")
	f.Var((*size)(&limits.MaxBody), "max-body", "largest request body")
	f.DurationVar(&limits.Deadline, "deadline", time.Minute, "time allowed for a request, waiting included")
	return cmd
}

func serve(ctx context.Context, s *streams, handler *server.Server, address string, reload <-chan os.Signal) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	s.notef("cairn: listening on http://%s", listener.Addr())
	srv := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	failed := make(chan error, 1)
	go func() { failed <- srv.Serve(listener) }()
	// A reload waits for the old model's requests, so it must not hold up a stop.
	ctx, stop := context.WithCancel(ctx)
	var reloads sync.WaitGroup
	reloads.Go(func() { reloadOnSignal(ctx, s, handler, reload) })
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

func reloadOnSignal(ctx context.Context, s *streams, handler *server.Server, signals <-chan os.Signal) {
	for {
		select {
		case <-signals:
		case <-ctx.Done():
			return
		}
		if err := handler.Reload(); err != nil {
			s.notef("cairn: keeping the old model: %v", err)
		} else {
			s.notef("cairn: reloaded the model")
		}
	}
}
