// Package check finds the mistakes that make a solve go wrong quietly: a
// gradient that is not that of f, a prox that is not that of g, a Lipschitz bound
// that is too low, a coarse model that does not cohere. It is what "magma plugin
// check" runs. In a test:
//
//	if err := check.Problem(t.Context(), MyProblem{}).Err(); err != nil {
//		t.Fatal(err)
//	}
//
// The checks sample, with a fixed seed and at the scale that they find in the
// problem. A failure comes with its counterexample; a pass is not a proof.
// They take some thousands of evaluations, so give them a small instance.
package check
