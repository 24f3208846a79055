package python

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/magma-opt/magma/framework"
	"github.com/magma-opt/magma/plugins/host"
	"github.com/magma-opt/magma/plugins/internal/pb"
)

func TestTheMessagesAreThoseOfGo(t *testing.T) {
	t.Parallel()
	needPython(t)
	const script = "import sys; from magma_plugin import magma_pb2 as pb; sys.stdout.buffer.write(pb.DESCRIPTOR.serialized_pb)"
	var written descriptorpb.FileDescriptorProto
	must(0, proto.Unmarshal(must(exec.Command("python3", "-c", script).Output()), &written))
	got, want := &written, protodesc.ToFileDescriptorProto(pb.File_magma_proto)
	dropJSONNames(want.MessageType)
	if !proto.Equal(got, want) {
		t.Error("they differ; run plugins/protocol/generate")
	}
}

// dropJSONNames removes what protoc tells only its plugins.
func dropJSONNames(messages []*descriptorpb.DescriptorProto) {
	for _, m := range messages {
		for _, f := range m.Field {
			f.JsonName = nil
		}
		dropJSONNames(m.NestedType)
	}
}

// Run by hand, as under a debugger, a plugin serves one host after another, without shared memory.
func TestDebugMode(t *testing.T) {
	t.Parallel()
	cmd := exec.Command(filepath.Join(install(t), "magma-plugin-fixtures"), "--debug")
	lines := bufio.NewScanner(must(cmd.StdoutPipe()))
	must(0, cmd.Start())
	socket, found := "", false
	for !found && lines.Scan() {
		socket, found = strings.CutPrefix(lines.Text(), "MAGMA_PLUGIN_ATTACH=")
	}
	c := host.NewCatalog(host.Config{Dirs: []string{}, Attach: []string{socket}})
	for problem, choice := range map[string]host.Choice{"py-chain": {}, "model": {}, "obstacle": {Smoother: "jacobi"}} {
		s := open(t, c, problem, nil)
		if o := solve(t.Context(), t, s, choice, framework.Settings{}); o.Status != framework.Converged {
			t.Errorf("%s ends with %s: %v", problem, o.Status, o.Cause)
		}
		s.Close()
	}
	must(0, cmd.Process.Signal(os.Interrupt))
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(socket); !os.IsNotExist(err) {
		t.Errorf("its socket is left: %v", err)
	}
}

// The environment takes the libraries from the system, so that the test needs no network.
func TestTheWheelServesFromAFreshEnvironment(t *testing.T) {
	t.Parallel()
	needPython(t)
	dir := t.TempDir()
	must(0, os.CopyFS(filepath.Join(dir, "source"), os.DirFS(".")))
	cmd := exec.Command("sh", "-ec", `
		unset PYTHONPATH
		python3 -m pip wheel --no-build-isolation --no-deps --no-index ./source
		python3 -m venv --system-site-packages --without-pip env
		env/bin/python3 -m pip install --no-index --no-deps magma_plugin-*.whl
		mv source/testdata/fixtures.py . && rm -r source
		env/bin/python3 -c 'import magma_plugin, pathlib; assert (pathlib.Path(magma_plugin.__file__).parent / "py.typed").exists()'
		printf '#!/bin/sh\nunset PYTHONPATH\nexec "%s/env/bin/python3" "%s/fixtures.py"\n' "$PWD" "$PWD" >magma-plugin-py-chain
		chmod +x magma-plugin-py-chain`)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil && os.Getenv("CI") == "" {
		t.Skipf("python3 cannot build a wheel: %s", out)
	} else if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	s := open(t, host.NewCatalog(host.Config{Dirs: []string{dir}}), "py-chain", nil)
	if o := solve(t.Context(), t, s, host.Choice{}, framework.Settings{}); o.Status != framework.Converged {
		t.Errorf("it ends with %s: %v", o.Status, o.Cause)
	}
}
