// A team reads a matrix in steps. In each, the ranks look at their own part of the files,
// and rank 0 then decides what follows:
//
//  1. Rank 0 looks at the top of each file, and cuts those of text into pieces.
//  2. The ranks count the lines of their pieces, so that a message can name its line.
//  3. They survey their pieces, and rank 0 lays out the matrix and its blocks.
//  4. They read their pieces, and send each part to the rank whose block it is in.
//
// Any block of a .npy file can be read directly, which leaves just the first and the last.

package files

import (
	"context"
	"slices"

	"github.com/magma-opt/magma/problems/internal/tile"
)

// BlockRequest names a matrix for [ReadBlock].
type BlockRequest struct {
	// Spec may stand for several files: see [Expand].
	Spec    string
	Options Options
	// Rows is the number that the matrix should have, or 0. Several files lie side by side
	// if each has that many, and otherwise one under the other.
	Rows int
	// WithResponse takes the response out of the files too, as [ReadRegression] does.
	WithResponse bool
	Target       string
}

// Block is one rank's part of a matrix.
type Block struct {
	// A is the part, which may have no rows or no columns. That of a team's rank may be
	// written to. The other fields are those of the whole, and only rank 0 has them.
	Regression
	// Rows and Cols are those of the whole.
	Rows, Cols int
	// Rank k has the rows, if ByRows is set, and otherwise the columns, from Cuts[k] up to Cuts[k+1].
	ByRows bool
	Cuts   []int
	// Counts has the number of entries in each column of the whole, if that is sparse.
	Counts []int
	// Width and Height are those of the images of a folder.
	Width, Height int
}

// ReadBlock is called by all ranks of a team together, and gives each a block: of columns
// if the matrix is wide or a folder of images, and otherwise of rows. Either all ranks get
// an error, or none. With a nil team, the block is the whole.
//
// A rank reads only its own part of a .npy, svmlight or CSV file, or of a folder. Any
// other file is read by one rank.
func ReadBlock(ctx context.Context, team Team, req BlockRequest) (*Block, error) {
	specs := []string{req.Spec}
	if team == nil || team.Rank() == 0 {
		specs = Expand(req.Spec)
	}
	switch {
	case team == nil && len(specs) == 1:
		return readWhole(ctx, specs[0], req)
	case team == nil:
		team = alone{}
	}
	s, err := req.Options.parse()
	if err != nil {
		return nil, err // Every rank has this one.
	}
	r := &blockReader{team: team, BlockRequest: req, settings: s}
	defer r.closeFile()
	planner := &planner{blockReader: r}
	r.task, err = announce(team, func() ([]task, error) { return planner.begin(ctx, specs) })
	if err != nil {
		return nil, err
	}
	if r.Folder != "" {
		return r.readGallery(ctx, planner.folder)
	}
	if err := r.plan(ctx, planner); err != nil {
		return nil, err
	}
	block := &Block{Rows: r.Layout.Rows, Cols: r.Layout.Cols}
	block.A, err = r.fill(ctx)
	_, err = confer(team, r.findings, err, func(all []findings) ([]bool, error) { return nil, planner.finish(ctx, all) })
	if err != nil {
		return nil, err
	}
	whole := &planner.whole
	block.Names, block.Notes, block.EmptyRows = whole.Names, whole.Notes, whole.EmptyRows
	block.B, block.Target = whole.Response, whole.ResponseName
	block.ByRows, block.Cuts, block.Counts = r.Layout.ByRows, r.Layout.Cuts, r.totalCounts
	return block, nil
}

// readWhole reads one file or folder in one process.
func readWhole(ctx context.Context, spec string, req BlockRequest) (*Block, error) {
	block := &Block{}
	switch {
	case req.WithResponse:
		data, err := ReadRegression(ctx, spec, req.Target, req.Options)
		if err != nil {
			return nil, err
		}
		block.Regression = *data
	case isFolder(spec):
		g, err := ReadGallery(ctx, spec, req.Options, nil)
		if err != nil {
			return nil, err
		}
		block.Data, block.Width, block.Height = g.Data, g.Width, g.Height
	default:
		data, err := ReadMatrix(ctx, spec, req.Options)
		if err != nil {
			return nil, err
		}
		block.Data = *data
	}
	block.Rows, block.Cols = block.A.Dims()
	block.Cuts = []int{0, block.Cols}
	return block, nil
}

// format is the way that a file is read.
type format int

const (
	inWindows  format = iota // a .npy file, of which each rank reads its block
	asTable                  // in pieces
	asSvmlight               // in pieces, or in one if it is compressed
	asWhole                  // in one piece, by load
)

// source is one of the files.
type source struct {
	Spec   string
	Size   int64 // unless it is read asWhole
	Format format

	// The place and the size of its part of the matrix.
	Top, Left, Rows, Cols int
	Kind                  tile.Kind
	// Omitted lists, ascending, the columns of a file without names that are not in
	// the matrix. Target is that of the response, or -1.
	Omitted []int
	Target  int

	Mark      byte // a table's decimal mark
	NeedsSums bool // for its check of totals
}

// column returns the place among the kept columns of the file's column j, if that is one.
func (s *source) column(j int) (place int, isKept bool) {
	before, isOmitted := slices.BinarySearch(s.Omitted, j)
	return j - before, !isOmitted
}

// piece is what one rank reads of a file at once.
type piece struct {
	Source int
	Rank   int
	// From and To are offsets in the file, and both 0 for all of it. The piece has the
	// lines that start between them.
	From, To int64
	Above    int // the number of lines before those
	// Top is the row of the matrix at which its Rows start.
	Top, Rows int
}

func (p piece) isCut() bool { return p.To > 0 }

// layout is the shape of the matrix and of its blocks, as Block has them.
type layout struct {
	Rows, Cols int
	Kind       tile.Kind
	ByRows     bool
	Cuts       []int // nil for sparse columns, which are cut by their entries
	// Rounds is the most pieces that a rank has, or 0 if each block is its rank's own pieces.
	Rounds int
	Base   int // the first index of svmlight files
}

// task is what rank 0 has told a rank so far.
type task struct {
	Sources []source
	Pieces  []piece // its own, in order
	IsCut   bool    // some file is in several pieces, whose lines are yet to be counted
	Layout  layout  // with no rows until it is known

	// Folder is set in place of the above for a folder of images, with its own Files there.
	Folder string
	Files  []string
}

// blockReader is one rank's work on a request.
type blockReader struct {
	team Team
	BlockRequest
	settings *settings
	task

	file *openFile // the last that was used
	// counts has the entries in each column of this rank's sparse pieces, by source or as svmlightCounts.
	counts      map[int][]float64
	totalCounts []int
	findings    findings
}

// plan takes the second and the third step, if they are needed.
func (r *blockReader) plan(ctx context.Context, p *planner) error {
	if r.IsCut {
		lines, err := r.countLines(ctx)
		r.task, err = confer(r.team, lines, err, p.numberLines)
		if err != nil {
			return err
		}
	}
	if r.Layout.Rows > 0 {
		return nil
	}
	surveys, err := r.survey(ctx)
	r.task, err = confer(r.team, surveys, err, func(all [][]survey) ([]task, error) { return p.layOutPieces(ctx, slices.Concat(all...)) })
	return err
}
