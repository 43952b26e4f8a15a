#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The kernel's MACsec over the bonded links. Its replay protection drops what is overtaken.
# shellcheck source=../lib/carriers.sh
source "$(dirname "$(realpath "$0")")/../lib/carriers.sh"

KEY='01 00112233445566778899aabbccddeeff'

modprobe -q macsec || [[ -d /sys/module/macsec ]] || skip_all "this kernel has no MACsec"

# secure NETNS HOST PEER-NETNS PEER-HOST OPTION...: a device with the address 192.168.5.HOST
secure() {
	local peer

	peer=$(inside "$3" cat /sys/class/net/bond0/address)
	ip -n "$1" link del macsec0 2>/dev/null # left by a try that failed
	ip -n "$1" -batch - <<-EOF
		link add macsec0 link bond0 type macsec encrypt on replay on window 0 ${*:5}
		macsec add macsec0 tx sa 0 pn 1 on key $KEY
		macsec add macsec0 rx port 1 address $peer
		macsec add macsec0 rx port 1 address $peer sa 0 pn 1 on key $KEY
		address add 192.168.5.$2/24 dev macsec0
		neighbour add 192.168.5.$4 lladdr $peer dev macsec0
		link set macsec0 up
	EOF
}

# stream_by_macsec OPTION...
stream_by_macsec() {
	# As with ESP, the first try may not find the cipher.
	wait_until secure receiver 2 sender 1 "$@" 2>/dev/null
	secure sender 1 receiver 2 "$@"
	stream 192.168.5.2
	stop_background
	# One more of its packets would take the next receiver's window beyond the next stream.
	ip -n sender link del macsec0
}

start_capture macsec
stream_by_macsec
check "without reseq, MACsec drops much of the stream" \
	test "$(count "$socket")" -ge 100 -a "$(count "$socket")" -le $((PACKETS - 100))
note "without reseq, $(count "$socket") of $PACKETS packets arrive"
measure_finds macsec macsec lost 0

for options in 'send_sci on' 'send_sci off end_station on'; do
	apply_recipe macsec-reseq bond0
	stream_by_macsec "$options"
	equal "with reseq all of it arrives, in order: $options" "$socket" "$WHOLE_STREAM"
	check_recipe "as one flow" flows 1 lost 0 late 0
	remove_recipe
done

kernel_done
