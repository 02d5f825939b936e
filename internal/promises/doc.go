// Package promises tests that nothing is lost that a release gave its users:
// exported Go names, commands, flags, spec keys, output columns, the values of
// its studies and examples, and the stores that it wrote for them.
//
// The tests carry the build tag "promises", and `make test-promises` runs them.
// With -short they leave out the plots, and the runs that need R, Python, Perl
// or a second build.
//
// For each release, testdata holds an archive that scripts/record-promises has
// made from its commit, and that is never changed:
//
//	api/PACKAGE        the export data of each public package
//	names.txt          commands, flags, spec keys, their choices and defaults
//	specs/             the studies and examples as they were released
//	results/STUDY/     the store, the CSV files and the manifest of a short run
//	printed/NAME.csv   what the commands on data files printed
//
// A test describes each loss in one line. A loss that is meant, because the
// released result was wrong, is listed with its reason in a file of exceptions
// beside the archive.
package promises
