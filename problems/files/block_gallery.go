package files

import (
	"context"
	"slices"

	"github.com/magma-opt/magma/problems/files/internal/raster"
)

// beginGallery lists a folder, and gives each rank a run of its files.
func (p *planner) beginGallery(ctx context.Context, dir string) ([]task, error) {
	p.folder = &folder{settings: p.settings, dir: dir}
	if err := p.folder.list(ctx); err != nil {
		return nil, err
	}
	tasks := make([]task, p.team.Size())
	cuts := evenCuts(len(p.folder.images), len(tasks))
	for rank := range tasks {
		tasks[rank].Folder = dir
		for _, file := range p.folder.images[cuts[rank]:cuts[rank+1]] {
			tasks[rank].Files = append(tasks[rank].Files, file.name)
		}
	}
	return tasks, nil
}

// inspected is what a rank's files have turned out to be.
type inspected struct {
	Images, Strays []string
	Infos          []raster.Info // of the images
}

// galleryShape is what the ranks must agree on to decode their images.
type galleryShape struct {
	Width, Height int
	IsDeep        bool
	Cuts          []int
}

// readGallery gives each rank the columns of its own images. Only rank 0 has the whole folder.
func (r *blockReader) readGallery(ctx context.Context, whole *folder) (*Block, error) {
	own := &folder{settings: r.settings, dir: r.Folder}
	for _, name := range r.Files {
		own.images = append(own.images, picture{name: name})
	}
	err := own.inspect(ctx)
	report := inspected{Strays: own.strays}
	for _, image := range own.images {
		report.Images, report.Infos = append(report.Images, image.name), append(report.Infos, image.Info)
	}
	block := &Block{}
	shape, err := confer(r.team, report, err, func(reports []inspected) ([]galleryShape, error) { return whole.settle(reports, &block.Data) })
	if err != nil {
		return nil, err
	}
	block.Width, block.Height, block.Cuts = shape.Width, shape.Height, shape.Cuts
	block.Rows, block.Cols = shape.Width*shape.Height, shape.Cuts[r.team.Size()]
	block.A, err = own.matrix(ctx, block.Rows, shape.IsDeep, nil)
	_, err = confer(r.team, true, err, func([]bool) ([]bool, error) { return nil, nil })
	if err != nil {
		return nil, err
	}
	return block, nil
}

// settle takes in what each rank has inspected, and sets the names and the notes of data.
func (f *folder) settle(reports []inspected, data *Data) ([]galleryShape, error) {
	f.images = nil
	cuts := []int{0}
	for _, report := range reports {
		for k, name := range report.Images {
			f.images = append(f.images, picture{name: name, Info: report.Infos[k]})
		}
		f.strays, cuts = append(f.strays, report.Strays...), append(cuts, len(f.images))
	}
	g, err := f.describe()
	if err != nil {
		return nil, err
	}
	*data = g.Data
	return slices.Repeat([]galleryShape{{Width: g.Width, Height: g.Height, IsDeep: f.isDeep(), Cuts: cuts}}, len(reports)), nil
}
