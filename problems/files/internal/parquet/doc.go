// Package parquet gives the columns of a Parquet file as numbers or text.
package parquet
