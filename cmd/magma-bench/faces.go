package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/magma-opt/magma/cmd/magma-bench/internal/dataset"
)

const yaleB = "faces/yaleb"

// source is where a regression problem comes from.
type source struct {
	name, label string
	tier        tier
	needs       string
	load        func(context.Context) (dataset.Regression, error)
}

// benchCase returns the case that loads the source and runs on it.
func (s source) benchCase(prefix string, run func(context.Context, printer, dataset.Regression) error) benchCase {
	return benchCase{prefix + s.name, s.tier, s.needs, func(ctx context.Context, row printer) error {
		data, err := s.load(ctx)
		if err != nil {
			return err
		}
		return run(ctx, row, data)
	}}
}

// galleries returns those of --faces, or else splits of Yale B of the given sizes.
func (b *bench) galleries(sizes ...int) (all []source) {
	for k, pair := range b.faces {
		gallery, probe, _ := strings.Cut(pair, ",")
		all = append(all, source{fmt.Sprintf("faces-%d", k+1), "faces", inBoth, "", func(ctx context.Context) (dataset.Regression, error) {
			return dataset.Gallery(ctx, gallery, probe)
		}})
	}
	if all != nil {
		return all
	}
	for _, size := range sizes {
		all = append(all, source{fmt.Sprintf("yaleb-%d", size), "Yale B", inFull, yaleB, b.written(func() (string, string) {
			return b.scratch.Split(filepath.Join(b.data, yaleB), size, b.seed)
		})})
	}
	return all
}

// generated returns a gallery of square generated images.
func (b *bench) generated(side, images int, t tier) source {
	return source{fmt.Sprintf("generated-%d", images), "generated faces", t, "", b.written(func() (string, string) {
		return b.scratch.Generate(side, images, b.seed)
	})}
}

func (b *bench) written(write func() (gallery, probe string)) func(context.Context) (dataset.Regression, error) {
	return func(ctx context.Context) (dataset.Regression, error) {
		gallery, probe := write()
		if b.scratch.Err != nil {
			return dataset.Regression{}, b.scratch.Err
		}
		return dataset.Gallery(ctx, gallery, probe)
	}
}

// faceSources are the dictionaries of the bucket problem. The paper's have images of 200 x 200.
func (b *bench) faceSources() []source {
	return append(b.galleries(440, 944, 2300),
		b.generated(40, 120, inQuick), b.generated(200, 440, byName), b.generated(200, 944, byName), b.generated(200, 8824, inFull))
}
