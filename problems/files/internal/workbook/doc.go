// Package workbook turns a sheet of an .xlsx file into CSV, a line for each row,
// so that titles, headers and gaps are found as in any other table.
package workbook
