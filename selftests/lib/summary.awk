# SPDX-License-Identifier: GPL-2.0
# From the log of a suite: a line for each test, with its failures, skips and notes.
# A test that crashes or breaks its plan fails, and so does a suite that stops short.

function broken(why) {
	print "not ok - " suite ": " why
	printf "%s", stray
	all_failed++
}

/^## expect / { expected = $3; next }
/^## begin / {
	test = $3
	sub(/.*selftests\//, "", test)
	passed = failed = skipped = 0
	plan = -1
	shown = stray = ""
	next
}
/^## end / {
	printf "%-10s %-36s %4d ok%s%s (%d s)\n", suite, test, passed,
		failed ? ", " failed " FAILED" : "", skipped ? ", " skipped " skipped" : "", $4
	printf "%s", shown
	if (failed)
		printf "%s", stray
	else if (($3 != 0 && $3 != 4) || plan != passed + skipped)
		broken(test " ended with status " $3 " after " passed + skipped " tests")
	all_passed += passed
	all_failed += failed
	all_skipped += skipped
	ended++
	stray = ""
	next
}
/^TAP version/ { next }
/^1\.\.[0-9]+/ { plan = substr($1, 4) + 0; next }
/^ok .*# SKIP/ { skipped++; shown = shown "    " $0 "\n"; next }
/^ok / { passed++; next }
/^not ok / { failed++ }
/^(not ok |#)/ { shown = shown "    " $0 "\n"; next }
{ stray = stray "    " $0 "\n" }

END {
	if (ended != expected || !expected)
		broken(ended + 0 " of " expected + 0 " tests ran to their end")
	print all_passed + 0, all_failed + 0, all_skipped + 0 > counts
}
