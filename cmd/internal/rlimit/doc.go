// Package rlimit keeps magma within "ulimit -v" and "ulimit -d". Under those an
// allocation can fail, which Go answers with a dump of every goroutine. Without
// such a limit, and on systems other than Linux, the package changes nothing.
package rlimit
