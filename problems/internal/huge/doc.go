// Package huge allocates large arrays on huge pages, where the system has them.
package huge
