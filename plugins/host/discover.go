package host

import "context"

type executable struct {
	path, name string
	err        error
}

func (e *executable) own() []Part                          { return nil }
func (c *Catalog) search() []*executable                   { return c.plugins }
func (c *Catalog) describe(context.Context, []*executable) {}
