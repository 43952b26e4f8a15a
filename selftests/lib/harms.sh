# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Odd traffic and wrong settings, with what must come of each, for reseq replay and the kernel
# alike. Unless it says otherwise, a flow is RTP at 1,000 packets a second.
#
# The test supplies "through RULE...", which takes the capture "in" through that rule. It leaves
# the frames that came out in the file "left", as play_capture prints them, and the counters in
# the array $total.
# shellcheck disable=SC2154 # that array
# shellcheck source=selftests/lib/arrivals.sh
source "${BASH_SOURCE[0]%/*}/arrivals.sh"

RTP_NUMBER=44 RTAG_NUMBER=16

counted() {
	local name

	for name; do
		printf '%s %s ' "$name" "${total[$name]-missing}"
	done
}

# numbers_at OFFSET: the 16-bit numbers of the frames that came out, but for further fragments
numbers_at() {
	awk -v at=$((2 * $1 + 1)) 'substr($2, 25, 4) != "0800" || substr($2, 42, 3) == "000" {
		for (n = i = 0; i < 4; i++)
			n = 16 * n + index("123456789abcdef", substr($2, at + i, 1))
		print n
	}' left
}

# runs <NUMBERS: as in "0..99 900 100..199"
runs() {
	awk 'function end() { if (NR > 1 || done) printf "%s ", first == last ? last : first ".." last }
		NR == 1 || $1 != last + 1 { end(); first = $1 } { last = $1 } END { done = 1; end() }'
}

# delayed MS: how many frames left over that long after they came, of those that did once
delayed() {
	play_capture in | awk -v limit="$1" 'NR == FNR { came[$2] = came[$2] == "" ? $1 : came[$2]; next }
		{ count += $1 - came[$2] > limit * 1000 } END { print count + 0 }' - left
}

one_stray() {
	{
		arrivals 3000 i i
		echo 1000.5:1800,mark=1
	} | in_time >in
	through seq rtp timeout 10ms buffer 64000
	equal "one number that is 800 too high costs no packet" \
		"$(numbers_at $RTP_NUMBER | runs | sed 's/101[01]/T/g')| $(counted strays lost)" \
		"0..T 1800 T..2999 | strays 1 lost 0 "
}

forger() {
	{
		arrivals "$1" i i '"mark=1"'
		arrivals "$1" 'i + 0.5' i
	} | in_time seq=wireguard >in
	through seq wireguard timeout 10ms buffer 64000 drop never
	equal "under 'drop never', a forger takes no real packet's place" \
		"$(awk 'substr($2, 117, 4) == "0000"' left | wc -l)" "$1"
}

# The second leg stops for 3,300 packets, and then delivers the first 200 of those at once.
stalled_leg() {
	{
		arrivals 3800 'i / 4' i
		arrivals 100 'i / 4 + 0.1' i '"leg=1"'
		arrivals 200 '850.1 + i / 20' '100 + i' '"leg=1"'
	} | in_time >in
	through seq rtp timeout 10ms buffer 64000 key id
	equal "old copies from beyond the window are no restart" \
		"$(numbers_at $RTP_NUMBER | runs)| $(counted restarts duplicates)" \
		"0..3799 | restarts 0 duplicates 300 "
}

restart_on_two_legs() {
	{
		arrivals 400 i '(20800 + i) % 21000'
		arrivals 400 'i + 10.2' '(20800 + i) % 21000' '"leg=1"'
	} | in_time seq=rtag >in
	through seq rtag timeout 15ms buffer 64000
	equal "a restart over two legs is one restart" \
		"$(numbers_at $RTAG_NUMBER | runs)| $(counted restarts lost)" \
		"20800..20999 0..199 | restarts 1 lost 0 "
}

copies_of_late_packets() {
	arrivals 12 i '(i + 5) % 6 + 1' | in_time >in
	through seq rtp timeout 0 buffer 0 start 1 late pass overflow flush
	equal "the copies of late packets are no counter that stands still" \
		"$(counted duplicates unnumbered)" "duplicates 6 unnumbered 0 "
}

short_counters() {
	arrivals 500 i 'i % 16' '"mark=" i' | in_time >in
	through seq raw base udp offset 3 bits 4 timeout 10ms buffer 64000
	equal "a counter of 4 bits: only the start waits" \
		"$(counted restarts delivered)$(($(delayed 0.5) <= 10))" "restarts 0 delivered 500 1"
	arrivals 2000 'i / 8' 'i % 256' '"mark=" i' | in_time seq=avtp >in
	through seq avtp timeout 19875us buffer 64000
	equal "AVTP, with a T of over half a lap: likewise" \
		"$(counted restarts delivered)$(($(delayed 0.5) <= 159))" "restarts 0 delivered 2000 1"
}

# lap_behind_gap COUNT BITS: 20,000 packets a second, of which one is lost, and T is over a lap
lap_behind_gap() {
	arrivals "$1" 'i / 20' "i % 2^$2" '"mark=" int(i / 256)' 'i != 10' | in_time size=60 >in
	through seq raw base udp offset 2 bits "$2" timeout 4s buffer 8000000 start first
	equal "a gap holds up less than a lap" \
		"$(counted restarts lost delivered)$((total[reordered] < 2 ** $2))" \
		"restarts 0 lost 1 delivered $(($1 - 1)) 1"
}

fragments() {
	arrivals 200 i i 'i % 10 == 5 ? "size=3000,fragment_size=1480" : ""' | in_time >in
	through seq rtp timeout 20ms buffer 64000 start first
	equal "fragments keep their place, and nothing waits" \
		"$(cut -d ' ' -f 2 left | cksum) $(counted reordered lost)" \
		"$(play_capture in | cut -d ' ' -f 2 | cksum) reordered 0 lost 0 "
}

no_sequence() {
	arrivals 100 i 0 '"mark=" i' | in_time seq=detnet >in
	through seq detnet timeout 10ms buffer 64000
	equal "a control word of zeros: all but the first few pass" \
		"$(($(wc -l <left) >= 95)) $((total[unnumbered] >= 90))" "1 1"
	arrivals 100 i 0 '"mark=" i' | in_time seq=mpls >in
	through seq pw timeout 10ms buffer 64000
	equal "a MAC in place of a control word: likewise" \
		"$(($(wc -l <left) >= 95)) $((total[unnumbered] >= 90))" "1 1"
}

# Twenty losses. Each may cost the packets of one T, and the one that ends it.
buffer_below_packet() {
	arrivals 1000 i i '' 'i % 50 != 25' | in_time size=1200 >in
	through seq rtp timeout 10ms buffer 1000
	equal "with a buffer below one packet, a loss costs T" \
		"$(($(wc -l <left) >= 980 - 20 * 11))" 1
}

erspan_sessions() {
	{
		arrivals 100 i i '"id=1"'
		arrivals 100 'i + 0.5' i '"id=2"'
	} | in_time seq=erspan >in
	through seq gre timeout 10ms buffer 64000
	equal "two ERSPAN sessions between the same hosts are two flows" \
		"$(counted flows delivered)" "flows 2 delivered 200 "
}

hsr_version_0() {
	arrivals 26 'i + 1.5 * (i == 10)' i | in_time seq=hsr0 >in
	through seq hsr timeout 10ms buffer 64000
	equal "HSR of version 0 is ordered" "$(numbers_at $RTAG_NUMBER | runs)| $(counted delivered)" \
		"0..25 | delivered 26 "
}
