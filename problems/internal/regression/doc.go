// Package regression is what LASSO and bucket share beyond package linear: reading
// their data, their recipes, and the coarse dictionaries of the smoothed model.
package regression
