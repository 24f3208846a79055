// Package stock lists the parts that come with magma, other than the problems.
package stock
