package host

import (
	"fmt"
	"maps"
	"slices"

	"github.com/magma-opt/magma/plugins/internal/part"
	"github.com/magma-opt/magma/plugins/internal/pb"
	"github.com/magma-opt/magma/plugins/internal/proxy"
)

// A plugin holds copies of the built-in parts as they were when it was built. So
// it may lack a later part or parameter, and have a part of its own by that name.

// served returns the entry of a running plugin's manifest that stands for p, or
// nil, and the name by which to ask for it.
func served(running *proxy.Plugin, p Part) (entry *pb.Part, name string) {
	name = part.Bare(p.Name)
	var own, copied *pb.Part
	for _, m := range running.Manifest.Parts {
		switch {
		case m.Kind != string(p.Kind) || m.Name != name:
		case m.Stock:
			copied = m
		default:
			own = m
		}
	}
	switch {
	case !p.isStock():
		return own, name
	case copied == nil && !contestable(p.Kind, name):
		return own, name // The name can mean nothing but the built-in part.
	case copied != nil && own != nil:
		return copied, part.Qualify(name)
	}
	return copied, name
}

// runs reports whether a running plugin can run p.
func runs(running *proxy.Plugin, p Part) bool {
	entry, _ := served(running, p)
	return entry != nil || isNoSmoother(p)
}

// isNoSmoother reports whether p is the smoother "none", which needs no process.
func isNoSmoother(p Part) bool { return p.Kind == Smoother && part.Bare(p.Name) == "none" }

// checkCopy refuses a value for a parameter that p gained after the plugin was built.
func checkCopy(running *proxy.Plugin, p Part, values map[string]string) error {
	entry, _ := served(running, p)
	if !entry.GetStock() {
		return nil
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		copyHasIt := slices.ContainsFunc(entry.Params, func(q *pb.Param) bool { return q.Name == key })
		if p.hasParam(key) && !copyHasIt {
			return fmt.Errorf("plugin %s has an earlier %s %s, without the parameter %s; %s", running.Name, p.Kind, p.Name, key, rebuild)
		}
	}
	return nil
}

const rebuild = "rebuild it with the SDK of this magma"
