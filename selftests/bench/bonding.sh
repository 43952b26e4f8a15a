#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# bonding.sh [LINKS...]: TCP over two bonded links, with "seq tcp --auto" and beside its controls.
# LINKS are the two delays in ms, then the two rates in Mbit/s, then "lossy" or "clean", as in
# 1,30,20,20,clean. Each figure is the median of RESEQ_RUNS runs, or of three. RESEQ_RULE adds flags
# to the rule. The chart of the first row is left in build/gain.svg.
here=$(dirname "$(realpath "$0")")
if [[ ! ${RESEQ_CLOCK:-} ]]; then
	set -o pipefail
	build=$here/../../build
	RESEQ_VM_SECONDS=7200 "$here/../vm/run.sh" 6.12 env RESEQ_RUNS="${RESEQ_RUNS:-3}" \
		RESEQ_RULE="${RESEQ_RULE:-}" "$here/bonding.sh" "$@" | tee "$build/bonding.txt" || exit
	awk '$3 == "long" { print $4, "one link of 40 Mbit/s"; print $5, "the bond alone"
		print $6, "MPTCP"; print $7, "reseq: tcp --auto"; exit }' "$build/bonding.txt" |
		"$build/selftests/tools/bar_chart" \
			'One TCP transfer over two bonded links of 20 Mbit/s, with delays of 1 and 30 ms' \
			'Mbit/s' 3 >"$build/gain.svg"
	exit
fi
# shellcheck source=../lib/goodput.sh
source "$here/../lib/goodput.sh"

declare -A LOADS=([long]=12000k [short]='30k 1000k 100k 300k 30k 1000k 100k 300k')
declare -A runs

# run CONTENDER NUMBER: adds one run of each cell to $runs. A rule's first transfer finds it new.
run() {
	local control length before shift=$((7 * ($2 % 3 - 1)))

	for control in cubic bbr; do
		for length in long short; do
			[[ $1 != reseq ]] || new_rule
			restart_losses $shift
			before=$(paws_discards)
			# shellcheck disable=SC2086 # a list
			runs[$control $length $1]+=" $(upload_by $control ${LOADS[$length]})"
			[[ $1 == reseq ]] || continue
			if [[ $length == long ]]; then
				restart_losses $shift
				runs[$control $length warm]+=" $(upload_by $control "${LOADS[long]}")"
			fi
			runs[$control $length paws]=$((${runs[$control $length paws]:-0} +
				$(paws_discards) - before))
		done
	done
}

new_rule() {
	[[ ! ${anchor:-} ]] || remove_recipe
	# shellcheck disable=SC2086 # a list
	apply_rule bond0 --seq tcp --auto $RESEQ_RULE
}

# print_row CELL: with the two goals as ratios, and a star where one is missed
print_row() {
	local contender figures=()

	for contender in one_link bond mptcp reseq warm; do
		# shellcheck disable=SC2086 # a list
		figures+=("$(median ${runs[$1 $contender]:-0})")
	done
	echo "$links $1 ${figures[*]} ${runs[$1 paws]}" | awk '{
		first = $7 / ($4 < $5 ? $4 : $5); later = $8 / $4
		printf "%-18s %-5s %-5s %6.1f %6.1f %6.1f %6.1f %6s %6.2f%s %5s%s %4d\n", $1, $2, $3,
			$4, $5, $6, $7, $8 ? $8 : "-", first, first < 0.97 ? "*" : " ",
			$8 ? sprintf("%.2f", later) : "-", $8 && later < 0.9 ? "*" : " ", $9 }'
}

echo "TCP on Linux $(uname -r), in Mbit/s. 'Again' is a second transfer under the same rule."
echo "A is reseq over the lesser of the first two, and B is 'again' over one link."
printf '%-30s %6s %6s %6s %6s %6s %6s  %5s  %4s\n' '' link bond MPTCP reseq again A B PAWS
(($#)) || set -- {1,10},30,20,20,{clean,lossy} 10,{12,10},20,20,{clean,lossy} 10,30,30,10,clean
for links; do
	use_links "$links"
	runs=()
	for contender in one_link bond mptcp reseq; do
		anchor=''
		"${contender/reseq/bond}"
		serve_uploads
		for ((i = 0; i < RESEQ_RUNS; i++)); do
			run $contender $i
		done
		stop_background
	done
	for cell in {cubic,bbr}\ {long,short}; do
		print_row "$cell"
	done
done
