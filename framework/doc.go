// Package framework minimises F = f + g, where f is smooth and convex and g is
// convex with a cheap proximal map, on a hierarchy of levels.
//
// A problem is a [Level]. [Solve] runs a [Method] on it until a certificate is
// met. The multilevel methods, [MAGMA] first among them, run a [Cycle] made of
// four parts: a [CoarseModel], a [TransferOperator], a [Smoother] and a
// [CoarseSolver]. The driver knows these interfaces and nothing else, so a
// part in another process is one more implementation.
//
// Anything beyond the core of an interface is an optional interface. An
// implementation that learns only at run time that it lacks one, as a proxy
// does, returns the zero value or [errors.ErrUnsupported] from it.
//
// Levels and the functions bound to them are not safe for concurrent use.
package framework
