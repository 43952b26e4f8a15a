#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Each kind of reseq apply puts packets in order, and reseq remove leaves nothing.
# shellcheck source=../lib/host.sh
source "$(dirname "$(realpath "$0")")/../lib/host.sh"

# Long enough that nothing times out, however slow the machine
SLOW=(--timeout 3600s --buffer 64000 --start first)

equal "without reseq, 3 overtakes 2" "$(departures near far)" "1 3 2"

planned=(--dev far --seq rtp --rate 10Mbit --burst 3kB --size 1500 --jitter 1s --start first)
check "apply with a flow and a path" reseq apply "${planned[@]}"
read_state
before=$state
# 3,000 B + 1.25 MB/s * 2 s is 1,668 whole packets. The window is twice that, and idle 2 (V + T).
matches "it installs the plan" "$state" "timeout 1s buffer 2502000 .* window 3336 idle 4s"
matches "on an ifb with one queue" "$state" "^$IFB .*/queues/rx-0 [^ ]*/queues/tx-0"$'\n'
count_received
orders "it orders what the device receives" near "$IFB"
check "which goes on to IP" wait_until has_received $((received + 3))
matches "a second run has nothing to do" "$(reseq apply "${planned[@]}")" "Nothing had to change"
state_is "and changes nothing" "$before"
read_totals "$IFB"
# shellcheck disable=SC2154 # read_totals sets it
equal "not even the counters" "${total[delivered]} $(conservation 3 3)" "3 conserved"
check "remove" reseq remove --dev far
state_is "it leaves nothing" "$CLEAN"
quickly remove --dev far
equal "a second remove has nothing to do" "$said" "Nothing to remove."

quickly apply --dev far --egress --seq rtp "${SLOW[@]}"
orders "--egress orders what the device sends" far near
quickly apply --dev far --seq icmp "${SLOW[@]}"
quickly remove --dev far --egress
equal "remove --egress takes that away" "$(departures far near)" "1 3 2"
orders "and keeps the ingress" near "$IFB" icmp
quickly apply --dev far --egress --seq rtp "${SLOW[@]}"
quickly remove --dev far
state_is "remove takes both directions" "$CLEAN"

quickly apply --dev far --dev far2 --seq rtp "${SLOW[@]}"
count_received
play near "$IFB" "0:1 1:3" unhurried linger=0 >/dev/null
play near2 far2 "0:2 1:3" unhurried >/dev/null
check "two devices fill each other's gaps" wait_until has_received $((received + 3))
read_totals "$IFB"
equal "and lose the copies" "${total[duplicates]} $(conservation 4 3)" "1 conserved"
quickly remove --dev far
equal "one device leaves, and the other keeps its rule" \
	"$(play near2 "$IFB" "0:5 1:4" unhurried | tr '@\n' '  ' |
		cut -d ' ' -f 1,3)" "4 5"
matches "and is alone on the qdisc's list" "$(tc qdisc show dev "$IFB")" 'ingress far2 ?$'
quickly apply --dev far --dev far2 --seq rtp "${SLOW[@]}"
quickly remove --dev far --shared
state_is "remove --shared frees both" "$CLEAN"

for place in "far --ingress" "near --egress" "far --ingress --dst 10.0.0.2"; do
	read -r device flags <<<"$place"
	quickly apply --dev "$device" "$flags" --seq rtp "${SLOW[@]}"
	count_received
	before=$received
	play near far "0:1 1:3..502" unhurried linger=0 >/dev/null
	wait_until has_received $((before + 1)) || fail "500 packets are held"
	quickly remove --dev "$device"
	check "remove lets 500 held packets leave: $flags" has_received $((before + 501))
done

make_capture seq=rtp port=5004 0:1 100:3 2100:2 2200:4 >"$TMP/capture"
check "apply --capture" reseq apply --dev far --capture "$TMP/capture" --start first
read_state
matches "T is the 2 s that were measured, and half again" "$state" "seq rtp timeout 3s .* port 5004"
orders "and it orders that port" near "$IFB"
quickly remove --dev far

cat >"$TMP/network.xml" <<'EOF'
<elements>
  <network name="two flows" technology="FIFO+IS+PK" service-latency="0" service-rate="1Gbps"
           transmission-capacity="1Gbps"/>
  <station name="a"/><station name="z"/>
  <switch name="s" fabric-delay-min="0" fabric-delay-max="2s"/>
  <link from="a" to="s"/><link from="s" to="z"/>
  <flow name="video" source="a" arrival-curve="leaky-bucket" lb-burst="3000B" lb-rate="10kbps"
        maximum-packet-size="1000B" in-order="true"
        seq="rtp start first" port="5004">
    <target><path node="s"/><path node="z"/></target>
  </flow>
  <flow name="control" source="a" arrival-curve="leaky-bucket" lb-burst="300B" lb-rate="1kbps"
        maximum-packet-size="100B" in-order="true"
        seq="rtag start first" dst="02:00:00:00:01:02" vlan="100">
    <target><path node="s"/><path node="z"/></target>
  </flow>
</elements>
EOF
check "apply NETWORK --node" reseq apply --dev far "$TMP/network.xml" --node z
orders "it orders one flow" near "$IFB"
orders "and the other" near "$IFB" rtag vlans=1
quickly remove --dev far

cat >"$TMP/config" <<EOF
--dev far2
--seq rtp --port 5004 ${SLOW[*]}
--seq icmp ${SLOW[*]}
EOF
check "apply --config" reseq apply --dev far --config "$TMP/config"
orders "it orders by the first line" near "$IFB"
orders "and by the second, on the file's device" near2 "$IFB" icmp
read_state
before=$state
echo "--seq gre --timeout 5" >>"$TMP/config"
refuses "a mistake names its line" 1 "config: line 4: " reseq apply --dev far --config "$TMP/config"
state_is "and changes nothing" "$before"
echo "--seq gre ${SLOW[*]}" >"$TMP/config"
quickly apply --dev far --config "$TMP/config"
read_state
before=$state
quickly remove --dev far
quickly apply --dev far --seq gre "${SLOW[@]}"
state_is "rules and devices that leave the file go" "$before"
quickly remove --dev far

# by_hand NAME SUBCOMMAND ARGUMENT...: the commands of a dry run give what the real run gives
by_hand() {
	local start commands wanted setup

	read_state
	start=$state
	commands=$(reseq "${@:2}" --dry-run 2>/dev/null)
	state_is "a dry run changes nothing: $1" "$start"
	bash -ec "$commands" || fail "its commands run" "$commands"
	read_state
	wanted=$state
	quickly remove --dev far --dev far2
	for setup in "${history[@]}"; do
		quickly "$setup"
	done
	quickly "${@:2}"
	history+=("${*:2}")
	state_is "its commands give the same: $1" "$wanted"
}

history=()
by_hand "a new ifb" apply --dev far --dev far2 --seq iperf3 --timeout 0.988us --buffer 4kB
by_hand "a class" apply --dev far --seq rtp --port 5004-5007 --src fd00::/8 "${SIZES[@]}"
by_hand "paths" apply --dev far --seq tcp --auto --path far=2ms --path far2=3ms --shards 2
by_hand "a change" change --dev far --port 5201 --timeout 3ms
by_hand "egress" apply --dev far --egress --seq rtag --vlan 7 --dst 02:00:00:00:01:02 --untag \
	"${SIZES[@]}"
by_hand "remove" remove --dev far --shared
equal "which is everything" "$state" "$CLEAN"

kernel_done
