// Package pb is the Go code generated from the protocol.
package pb

//go:generate protoc -I ../../protocol/v1 --go_out=. --go_opt=paths=source_relative --go-grpc_out=. --go-grpc_opt=paths=source_relative magma.proto
