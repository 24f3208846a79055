package synthetic

import (
	"fmt"
	"os"
	"path/filepath"
)

// Name returns the name of a person's folder.
func (f Faces) Name(person int) string {
	return fmt.Sprintf("person%0*d", len(fmt.Sprint(f.People)), person+1)
}

// WriteGallery writes the images under dir, as PGM files in a folder for each
// person. Their sorted paths are in the order of the dictionary's columns.
func (f Faces) WriteGallery(dir string) error {
	data, _, _ := f.Dictionary().Raw()
	for j, m := 0, f.Width*f.Height; j < f.Images; j++ {
		if err := f.WriteImage(filepath.Join(dir, f.Name(f.Person(j)), fmt.Sprintf("%06d.pgm", j)), data[j*m:(j+1)*m]); err != nil {
			return err
		}
	}
	return nil
}

// WriteImage writes a PGM file, and makes its folder if need be.
func (f Faces) WriteImage(path string, pixels []uint8) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, append(fmt.Appendf(nil, "P5\n%d %d\n255\n", f.Width, f.Height), pixels...), 0o666)
}
