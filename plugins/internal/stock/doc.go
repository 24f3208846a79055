// Package stock lists the parts that every SDK binary can run beside its data.
package stock
