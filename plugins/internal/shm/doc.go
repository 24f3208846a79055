// Package shm is the memory that a host shares with its plugins.
//
// It is one sparse file that has no name, so only processes that inherit it can
// reach it, and it vanishes with the last of them. Each maps all of it, once;
// only pages that are touched cost anything. The file is cut into regions, two
// for each process, and a process allocates in its own and reads and writes
// anywhere. So an array passes from one plugin to another as an offset.
package shm
