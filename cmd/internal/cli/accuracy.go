package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/cmd/internal/holdout"
	"github.com/magma-opt/magma/problems/files"
)

func init() { commands = append(commands, accuracyCommand) }

type examiner struct {
	galleryFlags
	probes, size int
	occlusions   []int
	occluder     string
	seed         uint64
}

func accuracyCommand(*app) *cobra.Command {
	e := &examiner{}
	cmd := &cobra.Command{
		Use:   "accuracy --gallery DIR",
		Short: "Measure recognition against occlusion, on held-out images",
		Long: "Take probes out of a gallery at random, hide part of each behind a square, and count\n" +
			"those that \"magma recognize\" names correctly, beside the nearest neighbour.",
		Example: "  magma accuracy --gallery gallery --probes 5 --occlusion 0,30",
		Args:    cobra.NoArgs, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error { return e.run(cmd.Context()) },
	}
	e.declare(cmd)
	flags := cmd.Flags()
	positiveInt(flags, &e.probes, "probes", "images to hold out (default: a fifth, and at most 100)")
	positiveInt(flags, &e.size, "size", "images to keep in the gallery (default: all others)")
	flags.IntSliceVar(&e.occlusions, "occlusion", []int{0, 10, 20, 30, 40, 50}, "percentages of a probe to hide, as a `list` with commas")
	flags.StringVar(&e.occluder, "occluder", "", "show the image in `file` on the square, in place of black")
	seedFlag(flags, &e.seed, "seed of the split and of the squares' places")
	return cmd
}

func (e *examiner) run(ctx context.Context) error {
	if slices.ContainsFunc(e.occlusions, func(p int) bool { return p < 0 || p > 99 }) {
		return errors.New("--occlusion takes percentages from 0 to 99")
	}
	occluder, err := e.readOccluder()
	if err != nil {
		return err
	}
	all, description, err := e.load(ctx)
	if err != nil {
		return err
	}
	if e.probes == 0 {
		e.probes = min(max(len(all.Person)/5, 1), 100)
	}
	split, err := holdout.NewSplit(all, e.probes, e.size, e.seed)
	if err != nil {
		return fmt.Errorf("%s: %w", e.source.Dir, err)
	}
	split.Occluder = occluder
	scores, done, progress := []holdout.Score{}, 0, display.StartProgress("recognizing")
	for _, occlusion := range e.occlusions {
		var score holdout.Score
		if score, err = split.Measure(ctx, occlusion, e.options, func() {
			progress.Count("recognizing", done, e.probes*len(e.occlusions), "probes")
			done++
		}); err != nil {
			break
		}
		scores = append(scores, score)
	}
	progress.Close()
	if e.json {
		return errors.Join(err, printJSON(map[string][]holdout.Score{"scores": scores}))
	}
	fmt.Fprintf(stdout, "%s\n%s held out, against %s of the others\n\n", display.Plain(description), display.Counted(e.probes, "probe"), display.Count(split.Size()))
	t := display.Table{Align: "rrrrrr", Header: []string{"hidden", "correct", "nearest neighbour", "marked", "wrong, unmarked", "not converged"}}
	percent := func(n int) string { return fmt.Sprintf("%.1f%%", 100*float64(n)/float64(e.probes)) }
	for _, s := range scores {
		t.Add(fmt.Sprintf("%d%%", s.Occlusion), percent(s.Correct), percent(s.Nearest), percent(s.Ambiguous), percent(s.WrongUnmarked),
			display.Count(s.Unconverged))
	}
	t.Print(stdout, "  ")
	return err
}

// readOccluder returns the image of --occluder, raised to gamma as the faces are, or nil.
func (e *examiner) readOccluder() (*files.Image, error) {
	if e.occluder == "" {
		return nil, nil
	}
	img, err := files.ReadImage(e.occluder, files.Options{})
	if err != nil {
		return nil, fmt.Errorf("--occluder: %w", err)
	}
	for i, v := range img.Pix {
		img.Pix[i] = math.Pow(v, e.source.Gamma)
	}
	return img, nil
}
