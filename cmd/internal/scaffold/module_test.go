package scaffold

import (
	"fmt"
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
