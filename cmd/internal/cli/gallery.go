package cli

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/spf13/cobra"

	"github.com/magma-opt/magma/cmd/internal/display"
	"github.com/magma-opt/magma/problems/faces"
)

// galleryFlags is what "recognize" and "accuracy" have in common.
type galleryFlags struct {
	source  faces.Source
	person  string
	options faces.Options
	json    bool
}

func (g *galleryFlags) declare(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags, g.options.Lambda, g.options.Tolerance = false, 1e-6, 1e-6
	flags.StringVar(&g.source.Dir, "gallery", "", "`folder` with a folder for each person, or with the person in each file's name")
	flags.StringVar(&g.person, "person", "", "`regexp` whose first group finds the person in an image's path (default: detected)")
	flags.StringVar(&g.source.Resize, "resize", "", "bring every image to this size, as `WxH`")
	flags.StringSliceVar(&g.source.Exclude, "exclude", nil, "leave out the gallery's files and folders that match these `patterns`, such as '*Ambient*'")
	g.source.Gamma = faces.DefaultGamma
	positiveFloat(flags, &g.source.Gamma, "gamma", "raise grey values to this power, to even out the light; 1 leaves them, as in the paper")
	flags.BoolVar(&g.options.AllPixels, "all-pixels", false, "fit every pixel, as in the paper, and leave out none as occluded")
	positiveFloat(flags, &g.options.Lambda, "lambda", "weight of the l1 penalty")
	positiveFloat(flags, &g.options.Tolerance, "tol", "relative duality gap to reach")
	positiveInt(flags, &g.options.MaxIterations, "max-iter", "most iterations for a probe")
	threadsFlag(flags)
	flags.BoolVar(&g.json, "json", false, "print the results as JSON")
	complete(cmd, "gallery", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
}

// load returns the gallery, and a sentence that describes it.
func (g *galleryFlags) load(ctx context.Context) (gallery *faces.Gallery, description string, err error) {
	if g.source.Dir == "" {
		return nil, "", errors.New("give the folder of known people with --gallery")
	}
	if g.person != "" {
		if g.source.Person, err = regexp.Compile(g.person); err != nil {
			return nil, "", fmt.Errorf("--person: %w", err)
		}
	}
	began, progress := time.Now(), display.StartProgress("gallery")
	g.source.Progress = func(done, total int) { progress.Count("gallery", done, total, "images") }
	gallery, err = faces.Load(ctx, g.source)
	progress.Close()
	if err != nil {
		return nil, "", err
	}
	for _, note := range gallery.Notes {
		warn(g.source.Dir + ": " + note)
	}
	return gallery, fmt.Sprintf("%s: %s images of %d people, %dx%d, read in %s", g.source.Dir, display.Count(len(gallery.Person)),
		len(gallery.People), gallery.Width, gallery.Height, display.Seconds(time.Since(began).Seconds())), nil
}
