// Package faces names the person in an image by sparse representation (Wright,
// Yang, Ganesh, Sastry and Ma, "Robust face recognition via sparse
// representation", IEEE TPAMI 31, 2009).
//
// A probe b is written as A x + e, where the columns of A are the gallery's
// images and both x and the error e are sparse. That is the bucket problem. The
// person whose images alone leave the least residual is the answer. Pixels that
// are found to be occluded are left out beforehand. The images must be
// cropped and aligned alike; nothing here finds a face in a photograph.
package faces
