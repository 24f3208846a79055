package regression

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/magma-opt/magma/problems"
	"github.com/magma-opt/magma/problems/files"
)

// Read reads A and b from a file each.
func Read(ctx context.Context, a, b string, opts files.Options) (*files.Regression, error) {
	return readPair(ctx, a, b, opts, func(rows int) (*files.Data, error) { return readMatrix(ctx, a, b, rows, opts) })
}

// ReadTable is Read for an A that may hold text and gaps.
func ReadTable(ctx context.Context, a, b string, roles files.Roles, opts files.Options) (table *files.Table, err error) {
	data, err := readPair(ctx, a, b, opts, func(int) (*files.Data, error) {
		table, err = readFeatures(ctx, a, b, roles, opts)
		if err != nil {
			return nil, err
		}
		return &table.Data, nil
	})
	if err != nil {
		return nil, err
	}
	table.Data, table.Response = data.Data, &files.Column{Values: data.B}
	return table, nil
}

func readFeatures(ctx context.Context, a, b string, roles files.Roles, opts files.Options) (*files.Table, error) {
	if info, err := os.Stat(a); err != nil || !info.IsDir() {
		roles.NoTarget = true
		return files.ReadTable(ctx, a, roles, opts)
	}
	if named := slices.Concat(roles.Aside, roles.Text); len(named) > 0 {
		return nil, fmt.Errorf("%s is a folder of images, so it has no column %q", a, named[0])
	}
	gallery, err := readMatrix(ctx, a, b, 0, opts)
	if err != nil {
		return nil, err
	}
	_, cols := gallery.A.Dims()
	return &files.Table{Data: *gallery, Schema: files.Schema{Names: gallery.Names, Width: cols, Target: -1}}, nil
}

// readPair reads b, and A by readA, and makes sure that their rows pair off.
func readPair(ctx context.Context, a, b string, opts files.Options, readA func(rows int) (*files.Data, error)) (*files.Regression, error) {
	// b goes first: it is small, and a mistake in its name should not cost the wait for A.
	response, err := files.ReadVectorWithNotes(ctx, b, opts)
	if err != nil {
		return nil, fmt.Errorf("--b: %w", err)
	}
	matrix, err := readA(len(response.Values))
	if err != nil {
		return nil, fmt.Errorf("--A: %w", err)
	}
	matrix.Notes = append(matrix.Notes, response.Notes...)
	if err := files.CheckShapes(matrix.A, response.Values); err != nil {
		// What was skipped or assumed is the likely cause.
		return nil, fmt.Errorf("%s and %s: %s", a, b, strings.Join(append([]string{err.Error()}, matrix.Notes...), "; "))
	}
	if err := checkAlignment(matrix.EmptyRows, response.EmptyRows); err != nil {
		return nil, fmt.Errorf("%s and %s: %w", a, b, err)
	}
	return &files.Regression{Data: *matrix, B: response.Values}, nil
}

// checkAlignment refuses files that have the same length only because each has
// lost rows, in different places. Empty rows in just one are spacing.
func checkAlignment(inA, inB []int) error {
	for k := range min(len(inA), len(inB)) {
		if inA[k] != inB[k] {
			return fmt.Errorf("the first has an empty row after row %d and the second after row %d, so their rows may not pair off; fill them in, or remove the same rows from both", inA[k], inB[k])
		}
	}
	return nil
}

// readMatrix reads A, for a b of so many rows. If A is a folder of images and b an image,
// their sizes must agree: a probe on its side has the right number of pixels.
func readMatrix(ctx context.Context, a, b string, rows int, opts files.Options) (*files.Data, error) {
	g, err := readBlock(ctx, files.BlockRequest{Spec: a, Options: opts, Rows: rows})
	if err != nil {
		return nil, err
	}
	if g.Width == 0 {
		return &g.Data, nil
	}
	// A pipe has been read already, and opening it again could block.
	if info, err := os.Stat(b); err == nil && info.Mode().IsRegular() {
		if img, err := files.ReadImage(b, opts); err == nil && (img.Width != g.Width || img.Height != g.Height) {
			return nil, fmt.Errorf("%s: the images are %dx%d, but %s is %dx%d; use --resize %[2]dx%[3]d", a, g.Width, g.Height, b, img.Width, img.Height)
		}
	}
	return &g.Data, nil
}

// Describe returns the details of the data: its shape, and what the reader assumed.
func Describe(data *files.Regression) []problems.Detail {
	m, n := data.A.Dims()
	details := []problems.Detail{{Name: "rows", Value: float64(m)}, {Name: "columns", Value: float64(n)}}
	if data.Target != "" {
		details = append(details, problems.Detail{Name: "target", Text: data.Target})
	}
	if len(data.Notes) > 0 {
		details = append(details, problems.Detail{Name: "notes", Text: strings.Join(data.Notes, "; ")})
	}
	return details
}
