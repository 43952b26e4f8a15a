#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# reseq measure on devices, in a network namespace of its own. Nobody answers the pings:
#
#	ping -> near ==veth== far -> ingress redirect -> ifb0
if [[ ${1-} != inside ]] && unshare -rn true 2>/dev/null; then
	exec unshare -rn "$0" inside
fi
# shellcheck source=selftests/lib/captures.sh
source "$(dirname "$(realpath "$0")")/../lib/captures.sh"
[[ ${1-} == inside ]] || skip_all "cannot make a network namespace"
need ip tc ping

ip link add near type veth peer name far || skip_all "this kernel has no veth"
refuses "a device that is down" 1 "far: it is down" reseq measure --dev far --for 1s
refuses "no such device" 1 "absent: no such device" reseq measure --dev absent --for 1s
ip address add 192.0.2.1/24 dev near
ip link set near up
ip link set far up
ip neighbour add 192.0.2.2 lladdr 02:00:00:00:00:02 dev near
refuses "no permission" 1 "CAP_NET_RAW" unshare -U reseq measure --dev far --for 1s

# await COMMAND...
await() {
	for _ in {1..500}; do
		"$@" && return
		sleep 0.01
	done
	return 1
}

# pings_seen END OPTION...: measures five pings; END is then run with the process id
pings_seen() {
	local id

	reseq measure --json "${@:2}" >result 2>warnings &
	id=$!
	await grep -q ' 0003 ' /proc/net/packet
	ping -q -c 5 -i 0.01 -W 0.01 192.0.2.2 >/dev/null
	$1 $id
	wait $id
	echo "$? $(jq -j '.flows[] | "\(.seq) \(.packets) \(.duplicates) \(.max_size_bytes)"' result)"
}

# shellcheck disable=SC2317 # called by name
remove_far() {
	sleep 0.2
	ip link delete far
}

equal "--for ends by itself" "$(pings_seen : --dev far --for 1.5s)" "0 icmp 5 0 98"
equal "Ctrl-C gives the result so far" "$(pings_seen 'kill -INT' --dev far --for 100s)" \
	"0 icmp 5 0 98"
if ip link add ifb0 up type ifb && tc qdisc add dev far ingress &&
	tc filter add dev far ingress u32 match u32 0 0 action mirred egress redirect dev ifb0; then
	equal "on 'any', three sightings are one packet" \
		"$(pings_seen 'kill -INT' --dev any) $(jq '.seen_again >= 10' result)" \
		"0 icmp 5 0 98 true"
else
	skip "on 'any', three sightings are one packet" "this kernel has no ifb or mirred"
fi
matches "a device that vanishes gives the result so far" \
	"$(pings_seen remove_far --dev far --for 5s) $(<warnings)" "^0 icmp 5 0 98 .*cut off"
tap_done
