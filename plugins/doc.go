// Package plugins is the process layer: problems and operators run as
// processes of their own, and the driver reaches them through proxies.
//
// Authors use package sdk. Programs that solve through plugins use package
// host, and package builtin to serve the built-in parts from their own
// executable. The folder protocol holds the .proto for other languages.
package plugins
