package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/framework/terms"
	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
)

// outputs returns the files that were asked for.
func (p rpca) outputs() []string {
	return slices.DeleteFunc([]string{p.LowRank, p.Sparse, p.Observed}, func(path string) bool { return path == "" })
}

func isPicture(path string) bool { return strings.EqualFold(filepath.Ext(path), ".png") }

// checkOutputs refuses, before any work, what could not be written or would overwrite something.
func (p rpca) checkOutputs() error {
	var seen []string
	for _, path := range p.outputs() {
		check := files.CheckOutput
		if isPicture(path) {
			check = files.CheckWritable
		}
		if err := check(path); err != nil {
			return err
		}
		absolute, err := filepath.Abs(path)
		if err != nil {
			return err
		}
		if slices.Contains(seen, absolute) {
			return fmt.Errorf("%s is named for two outputs", path)
		}
		seen = append(seen, absolute)
	}
	// The name of a file may be followed by that of an array or a column in it.
	file := p.Matrix[:max(0, strings.LastIndexByte(p.Matrix, ':'))]
	return errors.Join(p.checkKept(p.Matrix), p.checkKept(file))
}

// checkKept refuses to write over an input.
func (p rpca) checkKept(input string) error {
	kept, _ := os.Stat(input) // Reading reports one that is missing.
	for _, path := range p.outputs() {
		if output, err := os.Stat(path); err == nil && os.SameFile(kept, output) {
			return fmt.Errorf("%s is an input, which would be lost", path)
		}
	}
	return nil
}

// finish writes the parts, and describes them.
func (d *data) finish(l *level, lowRank []float64) ([]problems.Detail, error) {
	sparse := l.work.entries
	for i, v := range d.tall.entries {
		sparse[i] = terms.Shrink(v-lowRank[i], d.noise)
	}
	details := []problems.Detail{
		{Name: "rank", Value: float64(l.term.decompose(lowRank).rank())},
		{Name: "outliers", Value: float64(linalg.Nonzeros(sparse))},
	}
	return details, errors.Join(
		d.write(d.LowRank, lowRank, false),
		d.write(d.Sparse, sparse, true),
		d.write(d.Observed, d.tall.entries, false),
	)
}

// write writes one part, if it has a path. A signed part is drawn with 0 as mid-grey.
func (d *data) write(path string, entries []float64, signed bool) error {
	if path == "" {
		return nil
	}
	a := d.upright(entries)
	if !isPicture(path) {
		return files.WriteMatrix(path, a.rows, a.cols, a.transposed().entries, nil, d.names)
	}
	black, white := 0.0, 1.0
	if !d.isImages() {
		black, white = slices.Min(d.tall.entries), slices.Max(d.tall.entries)
	}
	span := max(white-black, d.noise)
	if signed {
		black, span = -span, 2*span
	}
	shades := newMatrix(a.rows, a.cols)
	for i, v := range a.entries {
		shades.entries[i] = (v - black) / span
	}
	if d.isImages() {
		return files.WritePNG(path, sheet(shades, d.width, d.height))
	}
	return files.WritePNG(path, &files.Image{Width: a.cols, Height: a.rows, Pix: shades.transposed().entries})
}

// sheet lays out the images that are the columns of a, in reading order, about four times as
// many across as down.
func sheet(a matrix, width, height int) *files.Image {
	across := min(a.cols, int(math.Ceil(2*math.Sqrt(float64(a.cols)))))
	down := (a.cols + across - 1) / across
	img := &files.Image{Width: across * width, Height: down * height}
	img.Pix = make([]float64, img.Width*img.Height)
	for j, pixels := range a.columns() {
		top, left := j/across*height, j%across*width
		for row := range height {
			copy(img.Pix[(top+row)*img.Width+left:], pixels[row*width:][:width])
		}
	}
	return img
}
