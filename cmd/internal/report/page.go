package report

import (
	"embed"
	"html/template"
	"io"

	"github.com/magma-opt/magma/cmd/internal/display"
)

//go:embed *.html
var templates embed.FS

// render writes the page whose "title" and "body" the named file defines.
func render[T any](w io.Writer, file string, data T) error {
	t, err := template.New("page.html").Funcs(template.FuncMap{
		"plain": display.Plain, "words": display.Words,
		"right": func(t display.Table, column int) bool { return t.Align[column] == 'r' },
	}).ParseFS(templates, "page.html", file)
	if err != nil {
		return err
	}
	return t.Execute(w, data)
}
