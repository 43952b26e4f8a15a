# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For tests against release 0.1, which vm/release.sh builds. Source it after tap.sh or kernel.sh.

RELEASE=$TOP/build/release
RELEASE_MODULE=$RELEASE/${RESEQ_KERNEL:-native}.ko
# shellcheck disable=SC2034 # the reason for a skip
NO_RELEASE="release 0.1 is not built: selftests/vm/release.sh needs git's history"

has_release() {
	[[ -x $RELEASE/reseq ]]
}

has_released_module() {
	[[ -e $RELEASE_MODULE ]]
}

released_reseq() {
	"$RELEASE/reseq" "$@"
}

released_tc() {
	TC_LIB_DIR=$RELEASE/tc tc "$@"
}

# A deleted qdisc may keep the module for a moment.
swap_module() {
	wait_until rmmod sch_reseq 2>/dev/null && insmod "$1"
}

# load_released_module: in place of the current one, which comes back at exit or by
# load_current_module. No reseq qdisc may exist at any of these times.
load_released_module() {
	swap_module "$RELEASE_MODULE" && released_module_loaded=yes && defer load_current_module
}

load_current_module() {
	[[ ${released_module_loaded:-} ]] || return 0
	swap_module "$RESEQ_MODULE" && released_module_loaded=''
}
