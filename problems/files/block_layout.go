package files

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/files/internal/limit"
	"github.com/magma-opt/magma/problems/files/internal/svmlight"
	"github.com/magma-opt/magma/problems/files/internal/table"
	"github.com/magma-opt/magma/problems/internal/tile"
)

// layOutArrays lays out a matrix of .npy files.
func (p *planner) layOutArrays(ctx context.Context) ([]task, error) {
	heads := make([]array.Data, len(p.sources))
	for k := range p.sources {
		s := &p.sources[k]
		f, err := p.open(ctx, s)
		if err != nil {
			return nil, err
		}
		s.Rows = f.array.Rows
		if f.array.IsByte() {
			s.Kind = tile.Bytes
		}
		if err := p.pickColumns(s, f.array.Cols, p.WithResponse, &heads[k]); err != nil {
			return nil, err
		}
	}
	l, _, err := p.arrange(heads)
	if err != nil {
		return nil, err
	}
	l.ByRows, l.Cuts = l.Rows > l.Cols, evenCuts(max(l.Rows, l.Cols), p.team.Size())
	return p.tasks(l), nil
}

// pickColumns applies --drop, and perhaps --target, to a file of so many columns without names.
func (p *planner) pickColumns(s *source, width int, hasResponse bool, head *array.Data) error {
	o := p.settings.table
	if hasResponse {
		o.Target = &p.Target
	}
	s.Cols = width
	if o.Target == nil && len(o.Drop) == 0 {
		return nil
	}
	plan, err := table.Select(head, nil, width, o)
	if err != nil {
		return about(s.Spec, err)
	}
	s.Cols, s.Target, s.Omitted = len(plan.Kept), plan.Target, plan.Omitted(width)
	return nil
}

// layOutPieces lays out the matrix from the survey of each piece.
func (p *planner) layOutPieces(ctx context.Context, surveys []survey) ([]task, error) {
	heads := make([]array.Data, len(p.sources))
	p.tables = map[int]*table.Count{}
	least, most := math.MaxInt32, -1
	for k, found := range surveys {
		piece := &p.pieces[k]
		s := &p.sources[piece.Source]
		piece.Top, piece.Rows = s.Rows, found.Rows
		s.Rows += found.Rows
		switch s.Format {
		case asTable:
			if p.tables[piece.Source] == nil {
				p.tables[piece.Source] = &table.Count{}
			}
			p.tables[piece.Source].Join(found.Count)
		case asSvmlight:
			least, most = min(least, found.Least), max(most, found.Most)
		default:
			s.Cols, s.Kind = found.Cols, found.Kind
			heads[piece.Source] = array.Data{Names: found.Names, Notes: found.Notes, ResponseName: found.ResponseName, EmptyRows: found.EmptyRows}
		}
	}
	base := 0
	for k := range p.sources {
		var err error
		switch s := &p.sources[k]; s.Format {
		case asTable:
			err = p.settleTable(ctx, s, p.tables[k], &heads[k])
		case asSvmlight:
			base, err = p.settleSvmlight(s, least, most, &heads[k])
		}
		if err != nil {
			return nil, err
		}
	}
	l, isStacked, err := p.arrange(heads)
	if err != nil {
		return nil, err
	}
	l.Base = base
	p.cutBlocks(&l, isStacked)
	return p.tasks(l), nil
}

func (p *planner) settleTable(ctx context.Context, s *source, count *table.Count, head *array.Data) error {
	f, err := p.open(ctx, s)
	if err != nil {
		return err
	}
	s.Mark, err = f.table.Settle(count)
	s.Cols, s.NeedsSums, *head = f.table.Cols(), f.table.NeedsSums(count), f.table.Head
	return about(s.Spec, err)
}

// settleSvmlight takes the extremes of the indices in all files, and returns that of the first column.
func (p *planner) settleSvmlight(s *source, least, most int, head *array.Data) (base int, err error) {
	if most < 0 {
		return 0, about(s.Spec, svmlight.ErrNoPairs)
	}
	base, s.Kind = svmlight.SettleBase(head, p.settings.SvmlightBase, least), tile.Sparse
	return base, p.pickColumns(s, most+1-base, false, head)
}

// arrange gives each file that has rows its place, and joins their heads.
func (p *planner) arrange(heads []array.Data) (l layout, isStacked bool, err error) {
	var filled []int
	for k, s := range p.sources {
		if s.Rows > 0 {
			filled = append(filled, k)
			isStacked = isStacked || s.Rows != p.Rows || s.Format == asSvmlight
		}
	}
	if filled == nil {
		return l, false, about(p.Spec, errEmptyArray)
	}
	isStacked = isStacked || len(filled) == 1
	first, firstHead := &p.sources[filled[0]], &heads[filled[0]]
	l.Kind, p.whole.ResponseName = first.Kind, firstHead.ResponseName
	for _, k := range filled {
		s, head := &p.sources[k], &heads[k]
		if (s.Kind == tile.Sparse) != (first.Kind == tile.Sparse) {
			return l, false, fmt.Errorf("of %s and %s, one is sparse and one is not; save both in one format", first.Spec, s.Spec)
		}
		l.Kind = min(l.Kind, s.Kind) // Floats can hold Bytes.
		p.whole.Notes = addNotes(p.whole.Notes, head.Notes)
		if !isStacked {
			s.Left, l.Cols, l.Rows = l.Cols, l.Cols+s.Cols, s.Rows
			p.whole.Names = append(p.whole.Names, head.Names...)
			continue
		}
		if err := p.checkUnder(first, s, firstHead, head); err != nil {
			return l, false, err
		}
		for _, above := range head.EmptyRows {
			p.whole.EmptyRows = append(p.whole.EmptyRows, l.Rows+above)
		}
		s.Top, l.Rows, l.Cols, p.whole.Names = l.Rows, l.Rows+s.Rows, s.Cols, firstHead.Names
	}
	if len(p.whole.Names) != l.Cols {
		p.whole.Names = nil
	}
	p.noteArrangement(filled, isStacked)
	return l, isStacked, about(p.Spec, limit.Shape(l.Rows, l.Cols))
}

// checkUnder refuses a file that does not continue the rows of the first.
func (p *planner) checkUnder(first, s *source, firstHead, head *array.Data) error {
	// A file without a header is taken to have the same columns, if none is picked from it.
	isBare := head.Names == nil && !p.WithResponse
	switch {
	case s.Cols != first.Cols && p.Rows > 0:
		return fmt.Errorf("%s is %d x %d and %s is %d x %d; the files need the same number of columns or, to lie side by side, %d rows each",
			first.Spec, first.Rows, first.Cols, s.Spec, s.Rows, s.Cols, p.Rows)
	case s.Cols != first.Cols:
		return fmt.Errorf("%s gives %d columns and %s gives %d; the files need the same columns", first.Spec, first.Cols, s.Spec, s.Cols)
	case !isBare && (!slices.Equal(head.Names, firstHead.Names) || head.ResponseName != firstHead.ResponseName):
		return fmt.Errorf("%s and %s name their columns differently; give the files the same header", first.Spec, s.Spec)
	}
	return nil
}

func (p *planner) noteArrangement(filled []int, isStacked bool) {
	first, last := &p.sources[filled[0]], &p.sources[filled[len(filled)-1]]
	switch {
	case len(filled) > 1 && isStacked:
		p.whole.Notef("%d files were joined one under the other, from %s to %s", len(filled), first.Spec, last.Spec)
	case len(filled) > 1:
		p.whole.Notef("%d files were joined side by side, from %s to %s", len(filled), first.Spec, last.Spec)
	case p.team.Size() > 1 && (first.Format == asWhole || p.uncut[first.Spec]):
		p.whole.Notef("%s cannot be read in parts, so one rank read all of it; to share the work, split it or save it as .npy", first.Spec)
	}
}

// cutBlocks chooses the blocks of a matrix in pieces. Those of rows are the pieces that
// each rank has, and so is the one block of a single file that is read whole.
func (p *planner) cutBlocks(l *layout, isStacked bool) {
	p.pieces = slices.DeleteFunc(p.pieces, func(piece piece) bool { return piece.Rows == 0 })
	ranks := p.team.Size()
	rows, pieces := make([]int, ranks+1), make([]int, ranks)
	for k := range p.pieces {
		piece := &p.pieces[k]
		piece.Top += p.sources[piece.Source].Top
		rows[piece.Rank+1] += piece.Rows
		pieces[piece.Rank]++
	}
	for rank := range ranks {
		rows[rank+1] += rows[rank]
	}
	switch {
	case isStacked && l.Rows > l.Cols:
		l.ByRows, l.Cuts = true, rows
	case len(p.sources) == 1 && p.sources[0].Format == asWhole:
		l.Cuts = append([]int{0}, slices.Repeat([]int{l.Cols}, ranks)...)
	case l.Kind == tile.Sparse:
		l.Rounds = slices.Max(pieces)
	default:
		l.Rounds, l.Cuts = slices.Max(pieces), evenCuts(l.Cols, ranks)
	}
}

// finish takes in what the ranks have found in reading, and checks each table's last row.
func (p *planner) finish(ctx context.Context, all []findings) error {
	for _, found := range all {
		p.whole.Response = append(p.whole.Response, found.Response...)
		p.whole.Notes = addNotes(p.whole.Notes, found.Notes)
	}
	for k := range p.sources {
		s := &p.sources[k]
		if !s.NeedsSums {
			continue
		}
		var sums table.Sums
		for _, found := range all {
			sums.Join(found.Sums[k])
		}
		f, err := p.open(ctx, s)
		if err != nil {
			return err
		}
		if err := f.table.CheckTotals(p.tables[k], sums, &p.whole); err != nil {
			return about(s.Spec, err)
		}
	}
	return nil
}
