package peer

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

const fakeVariable = "MAGMA_BENCH_FAKE_PEER"

func TestMain(m *testing.M) {
	if os.Getenv(fakeVariable) == "" {
		os.Exit(m.Run())
	}
	fmt.Println("ready")
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var tolerance, limit float64
		var variant string
		_, _ = fmt.Sscan(lines.Text(), &tolerance, &limit, &variant)
		switch variant {
		case "hang":
			time.Sleep(time.Minute)
		case "crash":
			fmt.Fprintln(os.Stderr, "Traceback:\nMemoryError")
			os.Exit(1)
		}
		data, _ := binary.Append(nil, binary.LittleEndian, []float64{tolerance, limit})
		_ = os.WriteFile(filepath.Join(os.Args[1], "answer"), data, 0o600)
		fmt.Println(variant, 0.25, 7)
	}
}

func TestSessionOutlivesCapsAndCrashes(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	s := (&Program{Command: []string{self}, Env: []string{fakeVariable + "=1"}}).Open(t.TempDir(), nil)
	defer s.Close()
	if a, err := s.Solve(t.Context(), "hang", 1, 0.01); err != nil || !a.Capped || len(a.X) != 0 {
		t.Errorf("a silent peer gave %+v, %v; want it capped", a, err)
	}
	if _, err := s.Solve(t.Context(), "crash", 1, 30); err == nil || err.Error() != "MemoryError" {
		t.Errorf("a crash gave %v, want its last line", err)
	}
	for _, status := range []string{"capped", "done", "done"} {
		a, err := s.Solve(t.Context(), status, 1e-9, 30)
		if err != nil || a.Capped != (status == "capped") || a.Seconds != 0.25 || a.Iterations != 7 || !slices.Equal(a.X, []float64{1e-9, 30}) {
			t.Errorf("%s gave %+v, %v", status, a, err)
		}
	}
}

func TestMissingInterpreterIsNamed(t *testing.T) {
	f := Finder{Dir: t.TempDir(), Python: filepath.Join(t.TempDir(), "no-python")}
	if _, err := f.Find(t.Context(), Sklearn); err == nil || !strings.Contains(err.Error(), "no-python") {
		t.Errorf("got %v", err)
	}
}
