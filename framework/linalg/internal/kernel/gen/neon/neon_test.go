package main

import (
	"bytes"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestCommittedFilesAreCurrent(t *testing.T) {
	p := kernels()
	for path, want := range map[string][]byte{"../../simd_arm64.s": p.assembly(), "../../simd_arm64.go": p.declarations()} {
		got, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%s is stale: run go generate ./framework/linalg/...", path)
		}
	}
}

func TestWordsMeanWhatTheirCommentsSay(t *testing.T) {
	words := regexp.MustCompile(`WORD \$(\w+) // (.*)`).FindAllStringSubmatch(string(kernels().assembly()), -1)
	var code []byte
	for _, match := range words {
		word, err := strconv.ParseUint(match[1], 0, 32)
		if err != nil {
			t.Fatal(err)
		}
		code = binary.LittleEndian.AppendUint32(code, uint32(word))
	}
	meanings := disassemble(t, code)
	if len(words) == 0 || len(meanings) != len(words) {
		t.Fatalf("%d words gave %d instructions", len(words), len(meanings))
	}
	for k, match := range words {
		if meanings[k] != match[2] {
			t.Errorf("%s is %q, not %q", match[1], meanings[k], match[2])
		}
	}
}

func disassemble(t *testing.T, code []byte) (instructions []string) {
	const objdump = "aarch64-linux-gnu-objdump"
	if _, err := exec.LookPath(objdump); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	path := filepath.Join(t.TempDir(), "code")
	if err := os.WriteFile(path, code, 0o600); err != nil {
		t.Fatal(err)
	}
	listing, err := exec.Command(objdump, "-D", "--target=binary", "--architecture=aarch64", "--no-show-raw-insn", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile(`(?m)^ *[0-9a-f]+:\t(.*)$`).FindAllStringSubmatch(string(listing), -1) {
		instructions = append(instructions, strings.Join(strings.Fields(match[1]), " "))
	}
	return instructions
}
