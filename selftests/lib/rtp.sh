# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For tests that judge what an ordinary UDP socket receives.

# listen_during NETNS COMMAND...: run the command, there, while a socket listens on port 5004.
# Fills $socket with the RTP packets that it got, as "SSRC:NUMBER" words, and $wire with
# those that the devices got; $socket_rtcp and $wire_rtcp count the RTCP.
listen_during() {
	local lines

	mapfile -t lines < <(ip netns exec "$1" receive_rtp 5004 "${@:2}")
	# shellcheck disable=SC2034 # the tests use them
	socket=${lines[0]:-} socket_rtcp=${lines[1]:-} wire=${lines[2]:-} wire_rtcp=${lines[3]:-}
}

# count WORDS
count() {
	# shellcheck disable=SC2086 # a list
	set -- $1
	echo $#
}

# numbered SSRC FIRST..LAST...: such words
numbered() {
	local ssrc=$1 range number words=()

	for range in "${@:2}"; do
		for ((number = ${range%..*}; number <= ${range#*..}; number++)); do
			words+=("$ssrc:$number")
		done
	done
	echo "${words[*]}"
}

# overtaken WORDS: how many come after a higher number of the same SSRC
overtaken() {
	local word count=0 highest=()

	for word in $1; do
		if ((${word#*:} < ${highest[${word%:*}]:-0})); then
			((++count))
		else
			highest[${word%:*}]=${word#*:}
		fi
	done
	echo $count
}

# once_in_order WORDS: those of one SSRC, sorted, and without repeats
once_in_order() {
	local word sorted=()

	for word in $1; do
		sorted[${word#*:}]=$word
	done
	echo "${sorted[*]}"
}
