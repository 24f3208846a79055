// Package svmlight reads the sparse format of SVMlight and LIBSVM: on each
// line a label, perhaps qid:N, and then INDEX:VALUE pairs.
package svmlight
