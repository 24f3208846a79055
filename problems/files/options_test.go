package files_test

import (
	"testing"

	"github.com/magma-opt/magma/framework/params"
	"github.com/magma-opt/magma/problems/files"
)

func TestLaterFlagsYieldToAProblemsOwn(t *testing.T) {
	type Shared struct {
		Exclude int `param:"exclude"`
	}
	type problem struct {
		files.Options
		Shared
		Flip string `param:"transpose"`
	}
	values := map[string]string{"transpose": "true", "exclude": "3"}
	same(t, must(params.With(problem{}, values)), problem{Shared: Shared{3}, Flip: "true"})
	same(t, len(must(params.Describe(problem{}))), len(must(params.Describe(files.Options{}))))
	same(t, must(params.With(files.Options{}, values)), files.Options{SamplesInColumns: true, ExcludeImages: []string{"3"}})
}
