// Package quadratic is the seam between a problem and the parts for
//
//	minimise x'Qx/2 + c'x  subject to  lower <= x <= upper,
//
// where Q is sparse and may change. The truncated coarse model, the Gauss-Seidel
// smoother and the direct solver work on any level that is or embeds a [*Level], and
// [Of] gives a part of your own the same data.
//
// The owner of a level may write to C and Box between any two calls of a part. It
// may also write new values to Q.Value, and must then call [Level.Changed]. The
// hierarchy keeps the prolongations that it made from the first Q, so that should
// be typical; all else follows the change. Parts keep their own work space, and
// compare [Level.Version] to learn that what they made from Q is out of date.
package quadratic
