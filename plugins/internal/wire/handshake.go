package wire

import (
	"context"
	"math"
	"os"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/magma-opt/magma/plugins/internal/pb"
)

// Version is that of the protocol. It changes only if an old plugin would break.
const Version = 1

// Handshake tells a plugin that a host started it.
var Handshake = plugin.HandshakeConfig{ProtocolVersion: Version, MagicCookieKey: "MAGMA_PLUGIN", MagicCookieValue: "multilevel"}

// The environment of a plugin, and that which attaches a host to one.
const (
	EnvLifeline = "MAGMA_PLUGIN_LIFELINE"
	EnvToken    = "MAGMA_PLUGIN_TOKEN"
	EnvLogLevel = "MAGMA_PLUGIN_LOG_LEVEL"
	EnvAttach   = "MAGMA_PLUGIN_ATTACH"
)

// A fixed window spares the pings with which gRPC would estimate one.
const (
	maxMessage = math.MaxInt32
	window     = 16 << 20
)

// NewServer returns a gRPC server that takes messages of any size.
func NewServer(options []grpc.ServerOption) *grpc.Server {
	return grpc.NewServer(append(options, grpc.MaxRecvMsgSize(maxMessage), grpc.InitialWindowSize(window), grpc.InitialConnWindowSize(window))...)
}

// DialOptions match NewServer.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxMessage)), grpc.WithInitialWindowSize(window), grpc.WithInitialConnWindowSize(window),
	}
}

// Plugins returns the service as go-plugin wants it. The host gives a nil server.
func Plugins(server pb.PluginServer) plugin.PluginSet {
	return plugin.PluginSet{"magma": &service{server: server}}
}

type service struct {
	plugin.NetRPCUnsupportedPlugin
	server pb.PluginServer
}

func (s *service) GRPCServer(_ *plugin.GRPCBroker, g *grpc.Server) error {
	pb.RegisterPluginServer(g, s.server)
	return nil
}

func (*service) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return pb.NewPluginClient(conn), nil
}

// SocketDir makes a folder that only the user can enter, and whose path leaves
// room for a socket's name within the limit of about 100 bytes.
func SocketDir() (string, error) {
	if base := os.TempDir(); len(base) <= 60 {
		if dir, err := os.MkdirTemp(base, "magma"); err == nil {
			return dir, nil
		}
	}
	dir, err := os.MkdirTemp("/tmp", "magma")
	if err != nil {
		return os.MkdirTemp("", "magma") // Windows has no /tmp, and needs no socket.
	}
	return dir, nil
}
