package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/magma-opt/magma/plugins/sdk"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/smoothers"
)

func main() {
	sdk.Serve(
		sdk.Problem("deblur", "undo a Gaussian blur, with an l1 penalty on wavelet coefficients", defaults),
		sdk.Operator("leading-quarter", "keeps the first quarter of the variables: for deblur, all but the finest details", leadingQuarter{}),
		sdk.CoarseModel("half-size", "deblur at half the resolution, with the finest details held", halfSize{}),
		sdk.CoarseSolver("long-fista", "FISTA, until its steps have shrunk twentyfold", solver),
	)
}

// solver runs for long enough to build up momentum. Each cycle starts it anew,
// which ends the oscillation that slows FISTA near the solution.
var solver = smoothers.FISTA{Steps: 1000, Tolerance: 0.05}

type deblur struct {
	Image    string  `param:"image" help:"the blurred picture (default: a test card, with --simulate)"`
	Sigma    float64 `param:"sigma" help:"standard deviation of the blur, in pixels"`
	Lambda   float64 `param:"lambda" help:"weight of the penalty, for pixels from 0 to 1; raise it for a noisy picture"`
	Restored string  `param:"restored" help:"write the sharpened picture to this PNG file"`
	Simulate bool    `param:"simulate" help:"take --image as sharp: blur it, add noise, and report how well it is restored"`
	Noise    float64 `param:"noise" help:"standard deviation of the noise of --simulate"`
	Observed string  `param:"observed" help:"write the blurred picture to this PNG file"`
}

var defaults = deblur{Sigma: 3, Lambda: 5e-4, Noise: 0.005}

// Recipes implements problems.Recommender.
func (deblur) Recipes() []problems.Recipe {
	return []problems.Recipe{{Model: "half-size", Operator: "leading-quarter", Smoother: "fista", Solver: "long-fista"}}
}

func (p deblur) validate() error {
	switch {
	case !(p.Sigma > 0 && p.Sigma <= 100):
		return fmt.Errorf("--sigma is %v; it must be above 0 and at most 100", p.Sigma)
	case !(p.Lambda > 0) || math.IsInf(p.Lambda, 0):
		return fmt.Errorf("--lambda is %v; it must be positive", p.Lambda)
	case !(p.Noise >= 0 && p.Noise <= 1):
		return fmt.Errorf("--noise is %v; it must be from 0 to 1", p.Noise)
	case p.Restored != "" && filepath.Clean(p.Restored) == filepath.Clean(p.Observed):
		return errors.New("--restored and --observed name the same file")
	}
	input, _ := os.Stat(p.Image) // Load reports one that is missing.
	for _, path := range []string{p.Restored, p.Observed} {
		if path == "" {
			continue
		}
		if output, err := os.Stat(path); err == nil && os.SameFile(input, output) {
			return fmt.Errorf("%s is the --image, which would be lost", path)
		}
		if err := files.CheckWritable(path); err != nil {
			return err
		}
	}
	return nil
}

// Load implements problems.Problem.
func (p deblur) Load(context.Context) (problems.Data, error) {
	err := p.validate()
	d := &data{deblur: p, blurred: testCard()}
	if err == nil && p.Image != "" {
		d.blurred, err = files.ReadImage(p.Image, files.Options{})
	}
	if err != nil {
		return nil, err
	}
	if p.Simulate || p.Image == "" {
		d.sharp, d.blurred = d.blurred, degrade(d.blurred, gaussian(p.Sigma), p.Noise)
	}
	return d, nil
}

type data struct {
	deblur
	blurred, sharp *files.Image // sharp is nil unless the blur is simulated
}

// SetUp implements problems.Data.
func (d *data) SetUp(context.Context) (*problems.Instance, error) {
	blur := gaussian(d.Sigma)
	s, b := pad(d.blurred, blur)
	level := newPhoto(s, b, blur, d.Lambda)
	return &problems.Instance{Level: level, Finish: func(x []float64) ([]problems.Detail, error) {
		level.draw(x)
		return d.finish(crop(s, level.picture, d.blurred))
	}}, nil
}

func (d *data) finish(restored *files.Image) (details []problems.Detail, err error) {
	if d.sharp != nil {
		details = []problems.Detail{{Name: "psnr_blurred", Value: psnr(d.blurred, d.sharp)}, {Name: "psnr_restored", Value: psnr(restored, d.sharp)}}
	}
	if d.Restored != "" {
		err = files.WritePNG(d.Restored, restored)
	}
	if err == nil && d.Observed != "" {
		err = files.WritePNG(d.Observed, d.blurred)
	}
	return details, err
}
