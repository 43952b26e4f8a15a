# SPDX-License-Identifier: GPL-2.0
# Adds up lines of "PASSED FAILED SKIPPED".
{ passed += $1; failed += $2; skipped += $3 }
END {
	printf "%d passed, %d failed%s\n", passed, failed, skipped ? ", " skipped " skipped" : ""
	exit failed || !passed
}
