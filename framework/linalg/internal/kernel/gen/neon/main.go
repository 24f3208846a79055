package main

import (
	"flag"
	"log"
	"os"
)

func main() {
	out := flag.String("out", "simd_arm64.s", "the file for the assembly")
	stubs := flag.String("stubs", "simd_arm64.go", "the file for the declarations")
	flag.Parse()
	p := kernels()
	if err := os.WriteFile(*out, p.assembly(), 0o644); err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile(*stubs, p.declarations(), 0o644); err != nil {
		log.Fatal(err)
	}
}

func kernels() *program {
	p := new(program)
	p.dot()
	p.axpy()
	for _, e := range []element{floatElement, byteElement} {
		p.dot4(e)
		p.axpy4(e)
		p.addSquares(e)
	}
	p.tileFloat()
	p.tileByte("tileByteNEON", addProductsWidening)
	p.tileByte("tileByteDotProduct", addProductsAtOnce)
	p.exp()
	p.log1p()
	return p
}
