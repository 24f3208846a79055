// Package sdk turns a program into a magma plugin. Its main function names the
// parts that it offers:
//
//	func main() {
//		sdk.Serve(sdk.Problem("ridge", "least squares with an l2 penalty", Ridge{Lambda: 1}))
//	}
//
// Built as magma-plugin-NAME and put on MAGMA_PLUGIN_PATH, it is found by the
// magma command. The fields of a part that are tagged as package params
// describes are its parameters, and the values given here their defaults.
//
// Every such program also runs the stock coarse models, smoothers, coarse
// solvers and one-level methods beside its data. Its own parts of those kinds
// work on any problem. They are fastest in the problem's process, which they share
// with the built-in problems if the program serves those too:
//
//	sdk.Serve(sdk.CoarseModel("mine", "my model", Model{}), builtin.Problems())
//
// Run with --debug, as under a debugger, the program stays up and prints the
// setting with which magma attaches to it.
package sdk
