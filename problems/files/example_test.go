package files_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/magma-opt/magma/problems/files"
)

func ExampleReadRegression() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // scratch
	path := filepath.Join(dir, "flats.csv")
	if err := os.WriteFile(path, []byte("Town;Area;Rooms;Rent\nBonn;54,5;2;690\nKiel;80;3;910,50\n"), 0o600); err != nil {
		log.Fatal(err)
	}

	r, err := files.ReadRegression(context.Background(), path, "rent", files.Options{Drop: []string{"town"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Names, r.A.At(0, 0), r.Target, r.B)
	fmt.Println(r.Notes)
	// Output:
	// [Area Rooms] 54.5 Rent [690 910.5]
	// [commas were read as decimal marks (set with --decimal)]
}
