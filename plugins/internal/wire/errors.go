package wire

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/internal/pb"
)

// Text makes s fit for a string field, which must be UTF-8.
func Text(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }

// PutError encodes err, and nil as nil.
func PutError(err error) *pb.Error {
	if err == nil {
		return nil
	}
	e := &pb.Error{Message: Text(err.Error())}
	if status, ok := framework.StatusOf(err); ok {
		e.Kind, e.Status = pb.Error_STATUS, Text(string(status))
	} else if skip, ok := errors.AsType[framework.Skip](err); ok {
		e.Kind, e.Message = pb.Error_SKIP, Text(string(skip))
	} else if errors.Is(err, framework.ErrCoarsest) {
		e.Kind = pb.Error_COARSEST
	} else if errors.Is(err, errors.ErrUnsupported) {
		e.Kind = pb.Error_UNSUPPORTED
	}
	return e
}

// endings are the statuses that a part may bring about. Converged is not one:
// only the certificate says that.
var endings = []framework.Status{
	framework.IterationLimit, framework.TimeLimit, framework.Interrupted, framework.Stalled,
	framework.Unbounded, framework.Infeasible, framework.NonConvex, framework.NumericalFailure,
}

// GetError decodes an error that has the same text and the same meaning to the driver.
func GetError(e *pb.Error) error {
	var cause error
	switch {
	case e == nil:
		return nil
	case e.Kind == pb.Error_SKIP:
		return framework.Skip(e.Message)
	case e.Kind == pb.Error_COARSEST:
		cause = framework.ErrCoarsest
	case e.Kind == pb.Error_UNSUPPORTED:
		cause = errors.ErrUnsupported
	case e.Kind != pb.Error_STATUS:
		return errors.New(cmp.Or(e.Message, "the plugin gave no reason"))
	case slices.Contains(endings, framework.Status(e.Status)):
		cause = framework.Status(e.Status)
	default:
		cause = framework.PluginFailure
	}
	if e.Message == "" || e.Message == cause.Error() {
		return cause
	}
	return remoteError{e.Message, cause}
}

type remoteError struct {
	text  string
	cause error
}

func (e remoteError) Error() string { return e.text }
func (e remoteError) Unwrap() error { return e.cause }
