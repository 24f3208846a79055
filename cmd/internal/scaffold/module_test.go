package scaffold

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSearchFindsTheCheckoutAroundAPath(t *testing.T) {
	root, _ := filepath.Abs("../../..")
	nested := filepath.Join(root, "framework", "linalg", "internal", "kernel", "gen") // a module of its own
	if found, err := search(t.TempDir(), "", nested); found != root || err != nil {
		t.Errorf("found %q, %v; want %s", found, err, root)
	}
	if _, err := search(t.TempDir(), modulePath+"/trimmed.go"); !strings.Contains(fmt.Sprint(err), "--sdk") {
		t.Errorf("the error is %v, want one that names --sdk", err)
	}
}

func TestSearchFindsTheSourceInAPackage(t *testing.T) {
	for executable, sdk := range map[string]string{"magma": "sdk", "usr/bin/magma": "usr/share/magma/sdk"} {
		root := t.TempDir()
		want := filepath.Join(root, sdk)
		if err := errors.Join(os.MkdirAll(want, 0o777), os.WriteFile(filepath.Join(want, "go.mod"), []byte("module "+modulePath), 0o666)); err != nil {
			t.Fatal(err)
		}
		if found, err := search(packaged(filepath.Join(root, executable))...); found != want || err != nil {
			t.Errorf("found %q, %v; want %s", found, err, want)
		}
	}
}
