// Command magma-bench runs magma and the installed peers on the same data,
// recomputes the certificate of every answer, and prints Markdown tables.
//
//	magma-bench --quick                      small cases of every suite
//	magma-bench --data DIR                   the full tables
//	magma-bench --cap 30s lasso:golub boxqp  one case, and one suite
//	magma-bench --list                       the suites and their cases
//
// magma runs as a user runs it: as "magma solve", through its plugins, with default
// flags, timed by the seconds.solve that it reports. A peer is timed inside its own
// process, after the data is loaded. Set-up counts for both.
//
// Without --data, the cases that need real data are left out. Its layout is
//
//	faces/yaleb/PERSON/*.pgm      the cropped Extended Yale Face Database B
//	regression/golub.csv          a header, and the response in the first column
//	regression/gasoline.csv       the same
//	regression/small_train.dat    svmlight
//	classification/a9a            the same
//	classification/arcene.mat     arrays X and Y
//	classification/PCMAC.mat      the same
//
// The exit code is 1 if a case failed or an answer of magma's did not check, and
// 2 for bad usage. A missing or capped peer is no failure.
package main
