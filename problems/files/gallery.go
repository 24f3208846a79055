package files

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/raster"
	"github.com/magma-opt/magma/problems/files/internal/text"
	"github.com/magma-opt/magma/problems/internal/huge"
	"github.com/magma-opt/magma/problems/memory"
)

// Gallery is a folder of images as the columns of a matrix, each with unit
// 2-norm (or zero, if black) and its pixels row by row. A is stored by column,
// and is a *linalg.Bytes unless an image has 16 bits. Names holds the paths
// within the folder, with forward slashes, in sorted order.
type Gallery struct {
	Data
	Width, Height int
	// Skipped counts the strays: hidden files, backups, and what is no image.
	Skipped int
}

// ReadGallery reads the images in dir and below it, on all cores. If progress
// is not nil it is called after each image, never concurrently.
func ReadGallery(ctx context.Context, dir string, opts Options, progress func(done, total int)) (*Gallery, error) {
	s, err := opts.parse()
	if err != nil {
		return nil, err
	}
	f := &folder{settings: s, dir: dir}
	if err := f.list(ctx); err != nil {
		return nil, err
	}
	if err := f.inspect(ctx); err != nil {
		return nil, err
	}
	g, err := f.describe()
	if err != nil {
		return nil, err
	}
	g.A, err = f.matrix(ctx, g.Width*g.Height, f.isDeep(), progress)
	if err != nil {
		return nil, err
	}
	return g, nil
}

// list finds the files that may be images, in sorted order.
func (f *folder) list(ctx context.Context) (err error) {
	if len(f.Drop) > 0 {
		return about(f.dir, errors.New("--drop is for the columns of a file, not for a folder of images"))
	}
	if f.SamplesInColumns {
		return about(f.dir, errors.New("--transpose is for a file, not for a folder of images"))
	}
	if err := f.walk(ctx, "", nil); err != nil {
		return err
	}
	slices.SortFunc(f.images, func(a, b picture) int { return strings.Compare(a.name, b.name) })
	f.excluded, err = f.exclude()
	return about(f.dir, err)
}

// describe returns the gallery of the inspected images, but for its matrix.
func (f *folder) describe() (*Gallery, error) {
	g := &Gallery{Width: f.width, Height: f.height, Skipped: len(f.strays)}
	if len(f.images) == 0 {
		return nil, about(f.dir, fmt.Errorf("the folder holds no PGM, PPM, PNG, JPEG, GIF, BMP or TIFF images (%d other files)", g.Skipped))
	}
	if f.excluded > 0 {
		g.Notes = append(g.Notes, fmt.Sprintf("left out %s by --exclude", text.Count(f.excluded, "file")))
	}
	sizes := f.sizes()
	switch {
	case f.width == 0 && sizes.odd != nil:
		return nil, about(f.dir, fmt.Errorf("%v or, if they belong with the rest, use --resize %dx%d", sizes, sizes.width, sizes.height))
	case f.width == 0:
		g.Width, g.Height = sizes.width, sizes.height
	case sizes.fewAreOdd():
		g.Notes = append(g.Notes, fmt.Sprintf("%v if they do not belong with the rest", sizes))
	}
	for _, img := range f.images {
		g.Names = append(g.Names, img.name)
	}
	if g.Skipped > 0 {
		slices.Sort(f.strays)
		g.Notes = append(g.Notes, fmt.Sprintf("skipped %s (hidden, marked bad or no image): %s", text.Count(g.Skipped, "stray file"), text.List(f.strays, 3)))
	}
	return g, nil
}

type folder struct {
	*settings
	dir    string
	images []picture
	strays []string
	// excluded counts the files that --exclude has left out.
	excluded int
}

// picture is a file that is an image if it has a width.
type picture struct {
	name string
	raster.Info
}

func (f *folder) path(name string) string { return filepath.Join(f.dir, filepath.FromSlash(name)) }

func hasSuffix(name string, suffixes ...string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}

// walk lists the files under a subfolder. It follows links, except those back
// to a folder that it is inside.
func (f *folder) walk(ctx context.Context, sub string, parents []os.FileInfo) error {
	self, err := os.Stat(f.path(sub))
	if err == nil && !self.IsDir() {
		err = errors.New("this is a file, where a folder of images is needed")
	}
	if err != nil || slices.ContainsFunc(parents, func(p os.FileInfo) bool { return os.SameFile(p, self) }) {
		return about(f.path(sub), err)
	}
	entries, err := os.ReadDir(f.path(sub))
	if err = cmp.Or(context.Cause(ctx), err); err != nil {
		return about(f.path(sub), err)
	}
	for _, entry := range entries {
		name, mode := sub+entry.Name(), entry.Type()
		if mode&os.ModeSymlink != 0 {
			if info, err := os.Stat(f.path(name)); err == nil {
				mode = info.Mode()
			}
		}
		switch {
		case strings.HasPrefix(entry.Name(), "."), hasSuffix(name, ".bad", ".bak", ".orig", "~", "__macosx", "@eadir"):
			f.strays = append(f.strays, name)
		case mode.IsDir():
			if err := f.walk(ctx, name+"/", append(parents, self)); err != nil {
				return err
			}
		case mode.IsRegular():
			f.images = append(f.images, picture{name: name})
		default:
			f.strays = append(f.strays, name)
		}
	}
	return nil
}

// each opens every file, on so many threads, and passes it to use with a buffer
// that belongs to the thread. Of several errors it returns the one for the first file.
func (f *folder) each(ctx context.Context, threads int, use func(j int, in *input, buffer *[]byte) error) error {
	errs := make([]error, len(f.images))
	var next atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for range threads {
		workers.Go(func() {
			var buffer []byte
			for !failed.Load() && ctx.Err() == nil {
				j := int(next.Add(1) - 1)
				if j >= len(errs) {
					return
				}
				path := f.path(f.images[j].name)
				in, err := open(ctx, path)
				if err == nil {
					err = use(j, in, &buffer)
					in.close()
				}
				if errs[j] = about(path, err); err != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(context.Cause(ctx), cmp.Or(errs...))
}

// inspect reads the headers, so that sizes are settled before any pixel is held.
func (f *folder) inspect(ctx context.Context) error {
	err := f.each(ctx, runtime.GOMAXPROCS(0), func(j int, in *input, buffer *[]byte) (err error) {
		if !raster.Is(in.head) {
			return nil
		}
		info, err := raster.Inspect(in.head, in.size)
		if err != nil { // The header may lie further on.
			*buffer, err = in.start(*buffer, in.size)
			if err == nil {
				info, err = raster.Inspect(*buffer, in.size)
			}
		}
		f.images[j].Info = info
		return err
	})
	f.images = slices.DeleteFunc(f.images, func(p picture) bool {
		if p.Width == 0 {
			f.strays = append(f.strays, p.name)
		}
		return p.Width == 0
	})
	return err
}

// decoders returns how many images can be decoded at once, in the memory that a
// matrix of the given bytes leaves.
func (f *folder) decoders(matrix float64) int {
	var largest float64
	for _, p := range f.images {
		bytes := limit.PerPixel * float64(p.Width) * float64(p.Height)
		if f.width > 0 {
			bytes += p.ResizeBytes(f.width, f.height)
		}
		largest = max(largest, bytes)
	}
	fitting := int((memory.Available() - matrix) / largest)
	return max(1, min(fitting, runtime.GOMAXPROCS(0)))
}

// isDeep reports whether an image has 16 bits.
func (f *folder) isDeep() bool { return slices.ContainsFunc(f.images, picture.Deep) }

func (f *folder) matrix(ctx context.Context, rows int, isDeep bool, progress func(done, total int)) (linalg.Matrix, error) {
	cols, size := len(f.images), 1
	if isDeep {
		size = 8
	}
	if err := limit.Dense(rows, cols, size); err != nil {
		return nil, about(f.dir, fmt.Errorf("%w; shrink the images with --resize", err))
	}
	threads := f.decoders(float64(rows) * float64(cols) * float64(size))
	var a linalg.Matrix
	var store func(j int, grey *raster.Grey)
	if size == 8 {
		data := huge.Make[float64](rows * cols)
		a = linalg.NewDense(rows, cols, data, linalg.ColMajor)
		store = func(j int, grey *raster.Grey) {
			grey.Levels(data[j*rows:][:rows])
			normalize(data[j*rows:][:rows])
		}
	} else {
		data, scale := huge.Make[byte](rows*cols), make([]float64, cols)
		a = linalg.NewBytes(rows, cols, data, linalg.ColMajor, scale)
		store = func(j int, grey *raster.Grey) {
			copy(data[j*rows:], grey.Pix)
			scale[j] = unitScale(grey.SumOfSquares())
		}
	}
	var reporting sync.Mutex
	done := 0
	return a, f.each(ctx, threads, func(j int, in *input, buffer *[]byte) error {
		grey, err := f.decode(in, buffer)
		if err != nil {
			return err
		}
		if grey.Width*grey.Height != rows || grey.Deep() != f.images[j].Deep() {
			return text.ErrChanged
		}
		store(j, grey)
		if progress != nil {
			reporting.Lock()
			defer reporting.Unlock()
			done++
			progress(done, cols)
		}
		return nil
	})
}
