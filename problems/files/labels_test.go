package files_test

import (
	"testing"

	"github.com/magma-opt/magma/problems/files"
)

func TestLabels(t *testing.T) {
	words, numbers := []string{"a b", "c", "a b"}, []string{"1", "2", "1"}
	for content, want := range map[string][]string{
		"a b\nc\na b\n":           words,
		"group\na b\nc\na b\n":    words,
		"# mine\na b,c,a b\n":     words,
		"u;v;w\na b;c;a b\n":      words,
		"group,a b,c,a b\n":       words,
		",0\n0,a b\n1,c\n2,a b\n": words,
		"\"x\"\n\"1\" \"a b\"\n\"2\" \"c\"\n\"3\" \"a b\"\n": words,
		"a x\nb x\nc x\n":          {"a x", "b x", "c x"},
		"#1\n#2\n#1\n":             {"#1", "#2", "#1"},
		"1.0 2e0 1\n":              numbers,
		"fold\r\n1\r\n2\r\n1\r\n":  numbers,
		npyFloats("(3,)", 1, 2, 1): numbers,
	} {
		got, err := files.ReadLabels(t.Context(), file(t, content), 3, files.Options{})
		succeeded(t, err)
		same(t, got, want)
	}
	for content, says := range map[string]string{
		"a\nb\nc\nd\ne\n":       "5 labels, not 3",
		"1\n1\n2\n2\n":          "--header yes",
		"a\na\nb\nb\n":          "4 labels, not 3",
		"1,1,2,2\n":             "4 labels, not 3",
		"a\nNA\nb\n":            "label 2",
		"a,b,c\nd,e,f\ng,h,i\n": "FILE:COLUMN",
		npyFloats("(2,)", 1, 2): "2 labels, not 3",
	} {
		_, err := files.ReadLabels(t.Context(), file(t, content), 3, files.Options{})
		refused(t, err, says)
	}
}
