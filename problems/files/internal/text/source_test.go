package text

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"
)

func TestSwellingIsStopped(t *testing.T) {
	r := &swelling{Reader: strings.NewReader("more than is allowed"), packed: 1 << 20, unpacked: 1 << 30}
	_, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, r, make([]byte, 4))
	if err == nil || !strings.Contains(err.Error(), "swell") {
		t.Errorf("got %v", err)
	}
}

func TestLargeCompressedText(t *testing.T) {
	var member bytes.Buffer
	w := gzip.NewWriter(&member)
	if _, err := io.WriteString(w, strings.Repeat(strings.Repeat("1", 1023)+"\n", 1024)); err != nil || w.Close() != nil {
		t.Fatal("cannot compress")
	}
	bomb := bytes.Repeat(member.Bytes(), 2000)
	if _, err := Open(bytes.NewReader(bomb), int64(len(bomb)), ""); err == nil || !strings.Contains(err.Error(), "swell") {
		t.Errorf("got %v", err)
	}
	const megabytes = keepSize>>20 + 1
	packed := bytes.Repeat(member.Bytes(), megabytes)
	for cut := range 2 {
		source, err := Open(bytes.NewReader(packed), int64(len(packed)-cut), "")
		if err != nil {
			t.Fatal(err)
		}
		lines := 0
		err = source.Batches(t.Context(), nil, func(batch []Line) error { lines += len(batch); return nil })
		if cut == 0 && (err != nil || lines != megabytes*1024) || cut > 0 && err == nil {
			t.Errorf("cut by %d: %d lines, error %v", cut, lines, err)
		}
	}
}
