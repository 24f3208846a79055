// Package folds splits the rows of a data set for cross-validation.
package folds
