package table

import (
	"fmt"
	"slices"

	"github.com/magma-opt/magma/framework/linalg"
	"github.com/magma-opt/magma/problems/files/internal/array"
	"github.com/magma-opt/magma/problems/internal/huge"
)

// A column's slot is its place in the matrix, or else one of these.
const (
	skipped = -1
	// response is the first column beside the matrix. Those set aside count down from it.
	response = -2
)

// grid is where the cells of a table go, whatever format they come from.
type grid struct {
	plan  *Plan
	slots []int // for each column of the file

	rows, cols       int
	order            linalg.Order
	rowStep, colStep int
	values           []float64
	beside           [][]float64      // by response - slot
	words            map[int][]string // of the text columns, by slot
}

func newGrid(plan *Plan, width int) grid {
	g := grid{plan: plan, cols: len(plan.Kept), slots: slices.Repeat([]int{skipped}, width), words: map[int][]string{}}
	for slot, j := range plan.Kept {
		g.slots[j] = slot
	}
	if plan.Target >= 0 {
		g.slots[plan.Target] = response
	}
	for k, j := range plan.Aside {
		g.slots[j] = response - 1 - k
	}
	return g
}

// allocate makes room for g.rows rows.
func (g *grid) allocate(order linalg.Order) {
	g.order, g.rowStep, g.colStep = order, g.cols, 1
	if order == linalg.ColMajor {
		g.rowStep, g.colStep = 1, g.rows
	}
	g.values = huge.Make[float64](g.rows * g.cols)
	g.beside = make([][]float64, 1+len(g.plan.Aside))
	for _, slot := range g.slots {
		if slot <= response {
			g.beside[response-slot] = make([]float64, g.rows)
		}
	}
}

// at returns the place of row i of the file's column j, which is not skipped.
func (g *grid) at(i, j int) *float64 {
	slot := g.slots[j]
	if slot <= response {
		return &g.beside[response-slot][i]
	}
	return &g.values[i*g.rowStep+slot*g.colStep]
}

// deliver hands the cells over.
func (g *grid) deliver(data *array.Data) {
	data.Matrix = linalg.NewDense(g.rows, g.cols, g.values, g.order)
	data.Response, data.ResponseWords = g.beside[0], g.words[response]
	for k, j := range g.plan.Aside {
		slot := g.slots[j]
		data.Aside[k].Values, data.Aside[k].Words = g.beside[response-slot], g.words[slot]
	}
	for _, j := range g.plan.text {
		if slot := g.slots[j]; slot >= 0 {
			data.Declared = append(data.Declared, slot)
		}
	}
	data.Words = map[int][]string{}
	for slot := range g.cols {
		if words, ok := g.words[slot]; ok {
			data.Words[slot] = words
			data.Schema.Text = append(data.Schema.Text, slot)
		}
	}
}

// rowLines tells the line of each row. It holds only the rows at which the
// lines stop following one another.
type rowLines struct{ rows, lines []int }

func (r *rowLines) add(row, line int) {
	last := len(r.rows) - 1
	if last < 0 || line-row != r.lines[last]-r.rows[last] {
		r.rows, r.lines = append(r.rows, row), append(r.lines, line)
	}
}

func (r *rowLines) place(row int) string {
	k, found := slices.BinarySearch(r.rows, row)
	if !found {
		k--
	}
	return fmt.Sprintf("line %d", r.lines[k]+row-r.rows[k])
}
