package main

// A tile is the inner products of three lines of a with four lines of b.
const tileRows, tileColumns = 3, 4

// tileFloat gives each sum and each line two registers, which uses all 32. Twelve
// would not keep busy a processor that has sixteen multiply-adds under way, as Apple's do.
func (p *program) tileFloat() {
	const registers = 2
	p.beginTile("tileFloatNEON", floatElement)
	sums := p.sumProducts(floatElement, registers, func(sum, x, y []vector) { p.each(fmla, sum, x, y) })
	p.storeTotals(p.pointer("sum"), sums)
	p.end()
}

// tileByte sums exactly, in four 32-bit lanes.
func (p *program) tileByte(name string, addProducts func(p *program, sum, x, y, spare []vector)) {
	p.beginTile(name, byteElement)
	spare := p.vectors(2)
	sums := p.sumProducts(byteElement, 1, func(sum, x, y []vector) { addProducts(p, sum, x, y, spare) })
	for _, sum := range sums {
		p.each(uaddlp, sum, sum)
		p.each(ucvtf, sum, sum)
	}
	p.storeTotals(p.pointer("sum"), sums)
	p.end()
}

// addProductsWidening multiplies bytes to 16 bits, and adds neighbours to 32.
func addProductsWidening(p *program, sum, x, y, spare []vector) {
	low, high := spare[:1], spare[1:]
	p.each(umull, low, x, y)
	p.each(umull2, high, x, y)
	p.each(uadalp, sum, low)
	p.each(uadalp, sum, high)
}

// addProductsAtOnce does the same with the dot product extension.
func addProductsAtOnce(p *program, sum, x, y, _ []vector) { p.each(udot, sum, x, y) }

func (p *program) beginTile(name string, e element) {
	p.begin(name, "sum *[3][4]float64", "a *[3][]"+e.goType, "b *[4][]"+e.goType)
}

// sumProducts writes the loop of a tile, which takes so many registers of each line
// in a turn. It returns the sums, row after row.
func (p *program) sumProducts(e element, registers int, addProducts func(sum, x, y []vector)) [][]vector {
	a, b := p.cursors("a", tileRows, e), p.cursors("b", tileColumns, e)
	sums := p.sums(tileRows*tileColumns, registers)
	x := [tileRows][]vector{p.vectors(registers), p.vectors(registers), p.vectors(registers)}
	y := p.vectors(registers)
	entries := (registers * vectorBytes) >> e.log2Size
	p.loop(entries, func() {
		for r := range a {
			p.load(x[r], a[r])
		}
		for k := range b {
			p.load(y, b[k])
			for r := range a {
				addProducts(sums[r*tileColumns+k], x[r], y)
			}
		}
	})
	return sums
}
