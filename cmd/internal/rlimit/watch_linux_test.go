package rlimit

import (
	"strings"
	"testing"
)

func TestOtherCrashesPassWhole(t *testing.T) {
	const dump = "panic: index out of range\n\ngoroutine 1 [running]:\nmain.main()"
	var shown strings.Builder
	relay(&shown, strings.NewReader(dump))
	if shown.String() != dump {
		t.Errorf("the user sees %q, want %q", shown.String(), dump)
	}
}
