package part

import (
	"maps"
	"slices"
	"strings"

	"github.com/magma-opt/magma/framework/params"
)

// Values returns, by parameter, the settings that are one of the prefixes followed
// by the name of one of list. Of two for a parameter, the later in sorted order counts.
func Values(set map[string]string, list []params.Param, prefixes ...string) map[string]string {
	values := map[string]string{}
	for _, setting := range slices.Sorted(maps.Keys(set)) {
		for _, prefix := range prefixes {
			key, ok := strings.CutPrefix(setting, prefix)
			if ok && slices.ContainsFunc(list, func(p params.Param) bool { return p.Name == key }) {
				values[key] = set[setting]
			}
		}
	}
	return values
}
