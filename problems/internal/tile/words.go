package tile

import (
	"bytes"
	"encoding/gob"
	"unsafe"
)

const wordBytes = 8

// wordsFor returns the words that n values of a type fill.
func wordsFor[T byte | float64 | Entry](n int) int {
	var one T
	return (n*int(unsafe.Sizeof(one)) + wordBytes - 1) / wordBytes
}

// view returns the start of some words as n values of another type.
func view[T byte | float64 | Entry](words []float64, n int) []T {
	words = words[:wordsFor[T](n)]
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), n)
}

// Encode returns a value as a message. It panics if package gob does not take its type.
func Encode[T any](value T) []float64 {
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(value); err != nil {
		panic(err)
	}
	words := make([]float64, wordsFor[byte](buffer.Len()))
	copy(view[byte](words, buffer.Len()), buffer.Bytes())
	return words
}

// Decode undoes Encode. It panics on any other message.
func Decode[T any](words []float64) (value T) {
	encoded := view[byte](words, wordBytes*len(words))
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&value); err != nil {
		panic(err)
	}
	return value
}
