package process

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
)

// A plugin gets each descriptor that the host inherited, under the same number,
// so that a path such as /dev/fd/3 means the same file to both.

// firstExtra is the number of the first descriptor after the three standard ones.
const firstExtra = 3

// extraFiles is the ExtraFiles of a command. A nil entry is a free number.
type extraFiles []*os.File

// put gives f the number fd.
func (files *extraFiles) put(fd int, f *os.File) {
	for len(*files) <= fd-firstExtra {
		*files = append(*files, nil)
	}
	(*files)[fd-firstExtra] = f
}

// add gives f the lowest free number, and returns that.
func (files *extraFiles) add(f *os.File) (fd int) {
	free := slices.Index(*files, nil)
	if free < 0 {
		free = len(*files)
	}
	files.put(firstExtra+free, f)
	return firstExtra + free
}

func (files extraFiles) close() {
	for _, f := range files {
		if f != nil {
			_ = f.Close() // Nothing was written through it.
		}
	}
}

// descriptorPath matches the path of a descriptor: alone, in a list, or before :NAME.
var descriptorPath = regexp.MustCompile(`(?:^|,)(/(?:dev|proc/self)/fd/(\d+))\b`)

// CheckDescriptors refuses a parameter's value that names a descriptor which a
// plugin does not inherit. There the number may be that of one of the plugin's
// own pipes, and reading it would never end.
func CheckDescriptors(value string) error {
	for _, match := range descriptorPath.FindAllStringSubmatch(value, -1) {
		fd, err := strconv.Atoi(match[2])
		if canInherit && err == nil && fd >= firstExtra && !isInherited(fd) {
			return fmt.Errorf("%s: magma was started without descriptor %d; give it one, as with %[2]d<FILE, or name the file", match[1], fd)
		}
	}
	return nil
}
