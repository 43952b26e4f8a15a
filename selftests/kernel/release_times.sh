#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What apply installs for a regulator and for --equalize, as an application sees it.
# shellcheck source=../lib/streamed.sh
source "$(dirname "$(realpath "$0")")/../lib/streamed.sh"

times_are_exact || skip_all "needs the instruction clock"

STREAM=(packets=600 period=250 size=254)
FLOW=(--period 250us --size 254)

legs() {
	printf '%s\n' "qdisc replace dev out1 root netem $1" "qdisc replace dev out2 root netem $2" |
		tc -n sender -batch -
}

# The fast leg loses its first packet and 1% of the others, and later fails.
legs 'delay 1ms loss 1%' 'delay 6ms'
tc -n sender -batch - <<-EOF
	qdisc add dev out1 clsact
	filter add dev out1 egress protocol ip u32 match u16 0 0xffff at 30 action drop
EOF
LEGS=(--dev in1 --dev in2 "${RTP[@]}" --key id --start 0 "${FLOW[@]}" --copies
	--path in1=1ms..1.1ms --path in2=6ms..6.1ms)
reseq apply "${LEGS[@]}" >/dev/null
receive "${STREAM[@]}" fail=400 10.0.1.2 10.0.2.2
gets "two legs bring every packet" 600
check "with the jitter of their skew" test "${got[jitter]}" -gt 4500

reseq remove --dev in1 --dev in2 >/dev/null
reseq apply "${LEGS[@]}" --equalize >/dev/null
receive "${STREAM[@]}" fail=400 10.0.1.2 10.0.2.2
gets "so do equalized legs" 600
note "their jitter is ${got[jitter]} us"
check "with no more jitter than the plan's 100 us" test "${got[jitter]}" -le 100
reseq remove --dev in1 --dev in2 >/dev/null
tc -n sender qdisc del dev out1 clsact

# The source sends one packet in each period, and the fabric takes from 1 to 9 ms.
STREAM=(packets=600 period=1000 size=254)
FLOW=(--period 1ms --size 254)
legs 'delay 5ms 4ms' 'delay 1ms'
cat >"$TMP/network.xml" <<-EOF
	<elements><network transmission-capacity='1Gbps' technology='FIFO+REG'/>
	<station name='talker'/><switch name='host'/><station name='listener'/>
	<switch name='fabric' fabric-delay-min='1ms' fabric-delay-max='9.1ms'/>
	<link from='talker' to='fabric'/><link from='fabric' to='host'/>
	<link from='host' to='listener' reg-config-implicit-ac='{f}:source'/>
	<flow name='f' source='talker' lb-rate='254000B/s' lb-burst='254' maximum-packet-size='254'
	seq='rtp' port='5004'>
	<target><path node='fabric'/><path node='host'/><path node='listener'/></target></flow>
	</elements>
EOF
receive "${STREAM[@]}" 10.0.1.2
check "jitter bunches the packets" test "${got[burst]}" -ge 3

reseq apply --dev in1 "${RTP[@]}" "${FLOW[@]}" --jitter 8.1ms --regulate >/dev/null
receive "${STREAM[@]}" 10.0.1.2
gets "--regulate orders them" 600
equal "and restores the source's curve" "${got[burst]}" 1

must "apply installs the regulator of a network file" \
	reseq apply --dev in1 "$TMP/network.xml" --node host
receive "${STREAM[@]}" 10.0.1.2
equal "which does the same" "${got[received]} ${got[burst]}" "600 1"

kernel_done
