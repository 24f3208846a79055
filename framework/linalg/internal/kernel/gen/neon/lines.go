package main

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// element is what a line holds.
type element struct {
	name, goType string
	log2Size     int
}

var (
	floatElement = element{name: "Float", goType: "float64", log2Size: 3}
	byteElement  = element{name: "Byte", goType: "uint8", log2Size: 0}
)

const (
	// width is the number of registers that one load can fill.
	width = 4
	// step is the number of entries that one turn of most loops takes.
	step = width * lanes
)

// everywhere makes an operand for [program.each] of one register.
func everywhere(v vector) []vector { return slices.Repeat([]vector{v}, width) }

// reader returns a function that loads the next step entries of a line, as float64.
func (p *program) reader(e element) func(cursor scalar) []vector {
	entries := p.vectors(width)
	if e == floatElement {
		return func(cursor scalar) []vector {
			p.load(entries, cursor)
			return entries
		}
	}
	packed, spread := p.vectors(1)[0], p.vectors(width)
	for k, r := range spread {
		first, second := byte(lanes*k), byte(lanes*k+1)
		p.loadBits(r, [2]uint64{selectByte(first), selectByte(second)}, fmt.Sprintf("selects bytes %d and %d", first, second))
	}
	return func(cursor scalar) []vector {
		p.line("FMOVD.P %d(R%d), F%d", step, cursor, packed)
		p.each(tbl, entries, everywhere(packed), spread)
		p.each(ucvtf, entries, entries)
		return entries
	}
}

// selectByte returns the indices with which tbl widens one byte to a 64-bit lane.
func selectByte(index byte) uint64 {
	const none = 0xff
	return binary.LittleEndian.Uint64([]byte{index, none, none, none, none, none, none, none})
}

// dot leaves two partial sums. Between them they have eight registers, so that no
// multiply-add waits for the one before it.
func (p *program) dot() {
	p.begin("dotFloatNEON", "sum *[2]float64", "a *float64", "b *float64")
	a, b := p.cursor("a", floatElement), p.cursor("b", floatElement)
	x, y, sums := p.vectors(width), p.vectors(width), p.sums(2, width)
	p.loop(len(sums)*step, func() {
		for _, sum := range sums {
			p.load(x, a)
			p.load(y, b)
			p.each(fmla, sum, x, y)
		}
	})
	p.storeTotals(p.pointer("sum"), sums)
	p.end()
}

func (p *program) dot4(e element) {
	p.begin("dot4"+e.name+"NEON", "sum *[4]float64", "lines *[4][]"+e.goType, "v *float64")
	lines, v := p.cursors("lines", 4, e), p.cursor("v", floatElement)
	read := p.reader(e)
	x, sums := p.vectors(width), p.sums(len(lines), width)
	p.loop(step, func() {
		p.load(x, v)
		for k, line := range lines {
			entries := read(line)
			p.each(fmla, sums[k], entries, x)
		}
	})
	p.storeTotals(p.pointer("sum"), sums)
	p.end()
}

func (p *program) axpy() {
	p.begin("axpyFloatNEON", "dst *float64", "weight *float64", "x *float64")
	p.addLines([]scalar{p.cursor("x", floatElement)}, floatElement)
	p.end()
}

func (p *program) axpy4(e element) {
	p.begin("axpy4"+e.name+"NEON", "dst *float64", "weight *[4]float64", "lines *[4][]"+e.goType)
	p.addLines(p.cursors("lines", 4, e), e)
	p.end()
}

// addLines adds each line, times its entry of the parameter weight, to the parameter dst.
func (p *program) addLines(lines []scalar, e element) {
	dst, weight := p.cursor("dst", floatElement), p.pointer("weight")
	var weights []vector
	for range lines {
		weights = append(weights, p.broadcast(weight))
	}
	read := p.reader(e)
	y := p.vectors(width)
	p.loop(step, func() {
		p.peek(y, dst)
		for k, line := range lines {
			entries := read(line)
			p.each(fmla, y, entries, everywhere(weights[k]))
		}
		p.store(dst, y)
	})
}

func (p *program) addSquares(e element) {
	p.begin("addSquares"+e.name+"NEON", "dst *float64", "x *"+e.goType)
	dst, x := p.cursor("dst", floatElement), p.cursor("x", e)
	read := p.reader(e)
	y := p.vectors(width)
	p.loop(step, func() {
		p.peek(y, dst)
		entries := read(x)
		p.each(fmla, y, entries, entries)
		p.store(dst, y)
	})
	p.end()
}
