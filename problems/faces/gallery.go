package faces

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files"
	"github.com/magma-opt/magma/problems/internal/footprint"
)

// Gallery is the images of known people. It is safe for concurrent use.
type Gallery struct {
	// Images has a column of unit norm for each image, pixels row by row.
	Images        linalg.Matrix
	Width, Height int
	// People is sorted, and image j is of People[Person[j]].
	People []string
	Person []int
	// Notes says what was skipped in loading.
	Notes []string

	resize string
	gamma  float64

	shrinking  sync.Once
	thumbnails *thumbnails // nil until a probe needs them
}

// Source says where a gallery is and how to read it. Only Dir is required.
type Source struct {
	// Dir has a folder for each person, or images with the person in their names.
	Dir string
	// Person, if not nil, finds the person in an image's path within Dir: its
	// first group, or else its whole match.
	Person *regexp.Regexp
	// Resize, as WIDTHxHEIGHT, brings the images and the probes to that size.
	Resize string
	// Exclude has patterns, such as *Ambient*, for the files and folders to leave out.
	Exclude []string
	// Gamma, in (0, 1], is the power to which their grey values are raised. The
	// default is DefaultGamma, and 1 leaves them as they are.
	Gamma float64
	// Progress, if not nil, is called after each image.
	Progress func(done, total int)
}

// Load reads a gallery.
func Load(ctx context.Context, s Source) (*Gallery, error) {
	gamma := cmp.Or(s.Gamma, DefaultGamma)
	if !(gamma > 0 && gamma <= 1) {
		return nil, fmt.Errorf("gamma is %v; it must be above 0 and at most 1", gamma)
	}
	read, err := files.ReadGallery(ctx, s.Dir, files.Options{Resize: s.Resize, ExcludeImages: s.Exclude}, s.Progress)
	if err != nil {
		return nil, err
	}
	if err := footprint.Bucket(read.A); err != nil {
		return nil, fmt.Errorf("%s: %w; shrink the images with --resize", s.Dir, err)
	}
	people, err := personOf(read.Names, s.Person)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Dir, err)
	}
	g, err := NewGallery(read.A, read.Width, people)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Dir, err)
	}
	g.Notes, g.resize, g.gamma = read.Notes, s.Resize, gamma
	raiseImages(g.Images, gamma)
	return g, nil
}

// NewGallery returns the gallery whose images, of the given width and of unit
// norm, are the columns of a matrix. people says who is in each.
func NewGallery(images linalg.Matrix, width int, people []string) (*Gallery, error) {
	m, n := images.Dims()
	switch {
	case width < 1 || m%width != 0:
		return nil, fmt.Errorf("%d pixels make no image of width %d", m, width)
	case len(people) != n || n == 0:
		return nil, fmt.Errorf("there are %d images and %d names", n, len(people))
	}
	g := &Gallery{Images: images, Width: width, Height: m / width, People: distinct(people), gamma: 1}
	if len(g.People) < 2 {
		return nil, fmt.Errorf("all images are of %q; a gallery needs two people, each with a folder or a name in the files", people[0])
	}
	for _, name := range people {
		person, _ := slices.BinarySearch(g.People, name)
		g.Person = append(g.Person, person)
	}
	return g, nil
}

// Image returns the pixels of image j.
func (g *Gallery) Image(j int) []float64 {
	pixels := make([]float64, g.Width*g.Height)
	g.Images.SelectColumns([]int{j}).MulVec(pixels, []float64{1})
	return pixels
}

// ReadProbe returns the pixels of an image file, resized and raised to gamma as
// the gallery's were.
func (g *Gallery) ReadProbe(path string) ([]float64, error) {
	img, err := files.ReadImage(path, files.Options{Resize: g.resize})
	switch {
	case err != nil:
		return nil, err
	case img.Width != g.Width || img.Height != g.Height:
		return nil, fmt.Errorf("%s: the image is %dx%d and the gallery's are %dx%d; use --resize %[4]dx%[5]d", path, img.Width, img.Height, g.Width, g.Height)
	}
	raise(img.Pix, g.gamma)
	return img.Pix, nil
}
