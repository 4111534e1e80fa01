package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"cairn/compile/corpus"
	"cairn/decode"
	"cairn/index"
	"cairn/index/defaults"
	"cairn/index/text"
)

type learnOptions struct {
	corpus.ReadOptions
	dir    string
	raw    *bool
	forget bool
}

func learnCommand(s *streams) *cobra.Command {
	o := &learnOptions{}
	cmd := &cobra.Command{
		Use:   "learn [flags] --learned DIR MODEL (SOURCE TARGET | CORPUS)",
		Short: "Teach a model sentences with their translations",
		Long: "Learn adds pairs to a store beside the model, all of them or none. The model itself never changes.\n" +
			"The pairs may be in any layout that train reads. Give decode or serve the same --learned to use them.",
		Example: "  printf 'Der Igel schläft.\\tThe hedgehog sleeps.\\n' | cairn learn --learned learned model -\n" +
			"  echo 'Der Igel liest.' | cairn decode --learned learned model",
		Args: arguments(2, 3, "a model, and a corpus as one file or two"),
		RunE: func(cmd *cobra.Command, args []string) error { return runLearn(cmd.Context(), s, o, args[0], args[1:]) },
	}
	f := cmd.Flags()
	f.StringVar(&o.dir, "learned", "", "directory of the learned pairs, which is made if it is missing")
	f.BoolVar(&o.forget, "forget", false, "remove the pairs instead")
	f.VarPF(optionalBool{&o.raw}, "raw", "", "the pairs are ordinary text, and not tokens (default: as the model was trained)").NoOptDefVal = "true"
	f.StringSliceVar(&o.Columns, "columns", nil, "source and target of a table, by number from 1 or by heading (default: the two that hold text)")
	f.StringSliceVar(&o.Languages, "languages", nil, "codes of the source and the target in the file (default: the model's)")
	f.StringVar(&o.Encoding, "encoding", "", "encoding of files with no byte-order mark, such as latin1 (default UTF-8)")
	f.IntVar(&o.MaxLine, "max-line", 0, "longest line, in bytes (default 1048576)")
	return cmd
}

func runLearn(ctx context.Context, s *streams, o *learnOptions, model string, paths []string) (err error) {
	if o.dir == "" {
		return usagef("say where the pairs are kept with --learned DIR")
	}
	// The model and the pairs are read first, so that a mistake leaves no new directory.
	if err := withModel(model, o.takeLanguages); err != nil {
		return err
	}
	if err := refuseInsideModel(o.dir, model); err != nil {
		return err
	}
	pairs, places, err := o.readPairs(ctx, s, paths)
	if err != nil {
		return err
	}
	if _, err := os.Stat(o.dir); o.forget && err != nil {
		return text.FileError(o.dir, err)
	}
	learned, err := decode.OpenLearned(o.dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, learned.Close()) }()
	d, err := decode.Open(model, decode.Options{Learned: learned, Raw: o.raw, Warn: s.warn})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	err = o.change(ctx, s, d, pairs)
	if bad, ok := errors.AsType[*decode.PairError](err); ok {
		place := places[bad.Place]
		place.Err = fmt.Errorf("%w; no pair of the file was taken", bad.Cause)
		return &place
	}
	return err
}

func (o *learnOptions) takeLanguages(m *index.Model) error {
	if o.Languages == nil {
		o.Languages = m.Spec.Languages
	}
	return nil
}

// refuseInsideModel keeps a store out of a model's directory, which is replaced as a whole.
func refuseInsideModel(dir, model string) error {
	modelInfo, err := os.Stat(model)
	parent, _ := filepath.Abs(dir) // which fails only without a working directory
	if parentInfo, _ := os.Stat(filepath.Dir(parent)); dir != "" && err == nil && os.SameFile(modelInfo, parentInfo) {
		return usagef("%s is inside the model, which never changes; give --learned a directory of its own", dir)
	}
	return nil
}

func (o *learnOptions) readPairs(ctx context.Context, s *streams, paths []string) (pairs []decode.Pair, places []text.Error, err error) {
	o.Stdin = s.in
	o.Warn = s.warn
	o.Note = func(line string) { s.notef("%s", line) }
	err = corpus.Read(ctx, paths, o.ReadOptions, func(source, target string, place text.Error) error {
		if len(pairs) == defaults.MaxLearnedAtOnce {
			place.Err = fmt.Errorf("at most %d pairs are taken at once; split the file", defaults.MaxLearnedAtOnce)
			return &place
		}
		pairs = append(pairs, decode.Pair{Source: source, Target: target})
		places = append(places, place)
		return nil
	})
	if err == nil && pairs == nil {
		err = text.FileError(paths[0], errors.New("there are no pairs"))
	}
	return pairs, places, err
}

func (o *learnOptions) change(ctx context.Context, s *streams, d *decode.Decoder, pairs []decode.Pair) error {
	if o.forget {
		forgotten, err := d.Forget(ctx, pairs)
		if err == nil {
			s.notef("forgot  %d of %d pairs", forgotten, len(pairs))
		}
		if err == nil && forgotten < len(pairs) {
			s.warn(fmt.Errorf("%d pairs are not in %s; a pair that the model was trained on cannot be forgotten", len(pairs)-forgotten, o.dir))
		}
		return err
	}
	if err := d.Learn(ctx, pairs); err != nil {
		return err
	}
	s.notef("learned %d pairs", len(pairs))
	if err := d.Realign(ctx); err != nil && ctx.Err() == nil {
		s.warn(err)
	}
	return nil
}
