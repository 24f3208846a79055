// Package limit refuses sizes that a file claims, before anything is allocated
// for them.
package limit
