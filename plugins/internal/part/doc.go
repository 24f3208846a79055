// Package part is the table of named parts that the SDK fills and the host reads.
package part
