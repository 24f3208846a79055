// Package bucket is dense error correction (Wright and Ma, IEEE Trans. Inf.
// Theory 56, 2010), the "bucket" model of robust face recognition:
//
//	min 1/2 |Ax + e - b|^2 + lambda (|x|_1 + |e|_1).
//
// The columns of A are known images, b is a probe, and e takes up whatever
// occludes it.
package bucket
