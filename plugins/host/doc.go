// Package host finds plugins, runs them, and makes them look like the
// interfaces of package framework:
//
//	builtin.ServeIfAsked() // first in main
//	session, err := host.NewCatalog(host.Config{}).Open(ctx, "lasso", values, choice)
//	defer session.Close()
//	method, resolved, err := session.Method(ctx, choice)
//	instance, err := session.SetUp(ctx)
//	result, err := framework.Solve(ctx, instance.Level, method, settings)
//
// An error that wraps [framework.PluginFailure] is a plugin's fault, and names
// it. One with no [framework.Status] is the fault of the input.
//
// Neither a Catalog nor a Session is safe for concurrent use.
package host
