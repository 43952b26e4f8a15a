#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# What reseq apply makes of its flags and files, as a dry run shows it.
# shellcheck source=../lib/tap.sh
source "$(dirname "$(realpath "$0")")/../lib/tap.sh"
need jq

SIZES=(--timeout 5ms --buffer 64kB)
FLOW=(--rate 10Mbit --burst 3kB --size 1500)
STORED=$TOP/selftests/configs/v0.1.conf

dry_run() {
	reseq apply --dry-run --dev absent0 "$@"
}

# shown FILTER ARGUMENT...
shown() {
	dry_run --json "${@:2}" 2>"$TMP/warnings" | jq -rc "$1"
}

sizes='.rules[] | [.timeout_ns, .buffer_bytes, .window, .idle_ns, .overflow]'

# Theorems 2 and 3: T is V, and B what is sent in V + T, in whole packets.
equal "a plan gives T and B" "$(shown "$sizes" --seq rtp "${FLOW[@]}" --jitter 5ms)" \
	'[5000000,15000,3000,1000000000,"drop"]'
equal "a long path widens window and idle" "$(shown "$sizes" --seq iperf3 "${FLOW[@]}" --jitter 3s)" \
	'[3000000000,7503000,10004,12000000000,"drop"]'
equal "the window is at most a quarter of the numbers" \
	"$(shown '.rules[].window' --seq rtp --modulus 101 "${FLOW[@]}" --jitter 5ms)" 25
equal "--lossless flushes" "$(shown '.rules[].overflow' --seq rtp "${FLOW[@]}" --jitter 5ms --lossless)" \
	flush
equal "flags override the plan" "$(shown "$sizes | .[2:]" --seq rtp "${FLOW[@]}" --jitter 5ms \
	--lossless --overflow drop --window 9 --idle 1ms)" '[9,1000000,"drop"]'
equal "with no plan, the qdisc's defaults stand" \
	"$(shown "$sizes" --seq rtp --timeout 2s --buffer 1280000)" \
	'[2000000000,1280000,10000,4000000000,"drop"]'
equal "the limits hold a full buffer of the smallest frames" \
	"$(shown '.limits | .limit >= 100000 and .memory_limit_bytes >= 100000 * 4096' \
		--seq gre --timeout 1ms --buffer 6400000)" true
shown . --seq avtp "${FLOW[@]}" --jitter 1s >/dev/null
matches "too few numbers for the plan" "$(<"$TMP/warnings")" "seq avtp can order only 127"

# 2 is 20 ms behind 3. While 3 waits, 200 bytes are held.
make_capture seq=rtp port=5004 size=200 0:1 100:3 120:2 200:4 >"$TMP/rtp.pcap"
measured='.rules[] | [.seq, .port_min, .timeout_ns, .buffer_bytes]'
equal "--capture adds half, and a packet" "$(shown "$measured" --capture "$TMP/rtp.pcap")" \
	'["rtp",5004,30000000,500]'
matches "and says so" "$(<"$TMP/warnings")" "no guarantee, even with 50% headroom"
equal "--headroom" "$(shown "$measured" --capture - --headroom 100% <"$TMP/rtp.pcap")" \
	'["rtp",5004,40000000,600]'
make_capture seq=rtp port=5004 0:1 10:2 20:3 30:4 >"$TMP/calm.pcap"
equal "a capture with no reordering" "$(shown '.rules[].timeout_ns' --capture "$TMP/calm.pcap")" 100000

sed 's/<flow name="sensor"/& in-order="true" seq="icmp"/' "$TOP/selftests/networks/v0.1.xml" >"$TMP/net.xml"
equal "a node gets the buffers of its plan" \
	"$(shown '[.rules[] | [.timeout_ns, .buffer_bytes]]' "$TMP/net.xml" --node z)" \
	"$(reseq plan "$TMP/net.xml" --json |
		jq -c '[.flows[].buffers[] | select(.node == "z") | [.timeout_ns, .buffer_bytes]]')"
equal "and the file's selectors" "$(shown '.rules[0].selector' "$TMP/net.xml" --node z)" \
	'{"port_min":5004,"port_max":5004,"src":"192.0.2.1","dst":"233.252.0.1","vlan":7}'

# Programs rely on these: add, never change.
fields=({dev,handle,direction,devices,commands}:string {changed,dry_run}:boolean removed_rules:array
	rules.{classid,state,seq,key,start,late,overflow}:string rules.origin:null
	rules.{timeout_ns,buffer_bytes,port_min,port_max,window,idle_ns}:number
	rules.selector.{port_min,port_max,vlan}:number rules.selector.{src,dst}:string
	limits.{flows,limit,memory_limit_bytes}:number
	plan.{timeout_ns,buffer_bytes,added_delay_ns}:number)
# shellcheck disable=SC2016 # for jq
equal "the fields of apply" "$(shown 'paths as $path |
	"\($path | map(strings) | join(".")):\(getpath($path) | type)"' \
	--seq rtp --port 1 --src ::1 --dst ::2 --vlan 1 "${FLOW[@]}" --jitter 1ms |
	grep -vxFf - <(printf '%s\n' "${fields[@]}"))" ""

name="a'b;\$(x)"
commands=$(reseq apply --dry-run --dev "$name" --egress --seq rtp "${SIZES[@]}" 2>/dev/null)
# shellcheck disable=SC2317 # the commands call it
equal "a device's name stays one word" "$(tc() { echo "$4"; } && eval "$commands")" "$name"
matches "tc cannot find the plugin" "$(TC_LIB_DIR=$TMP dry_run --seq rtp "${SIZES[@]}" 2>&1)" \
	"tc cannot find its plugin q_reseq.so in $TMP: run 'make install'"
equal "or it can" "$(TC_LIB_DIR=$TOP/build/tc dry_run --seq rtp "${SIZES[@]}" 2>&1 | grep plugin)" ""

while IFS='|' read -r arguments complaint; do
	# shellcheck disable=SC2086 # a list
	refuses "$arguments" 2 "$complaint" reseq $arguments
done <<EOF
apply --dry-run --seq rtp ${SIZES[*]}|name a device
apply --dry-run --dev a ${SIZES[*]}|add --seq
apply --dry-run --dev a --seq rtp|T and B come from one of
apply --dry-run --dev a --seq rtp ${SIZES[*]} --jitter 1ms|only one of
apply --dry-run --dev a --seq rtp --timeout 1ms|go together
apply --dry-run --dev a --seq rtp --timeout 5 --buffer 1000|unit
apply --dry-run --dev a --seq rtp --timeout 5ms ms --buffer 1000|unexpected 'ms'
apply --dry-run --dev a --seq gre --port 1 ${SIZES[*]}|only for carriers in UDP
apply --dry-run --dev a --seq rtp --port 1 --port 2 ${SIZES[*]}|given twice
apply --dry-run --dev a --seq rtp --src 10.0.0.256 ${SIZES[*]}|not an IP address
apply --dry-run --dev a --seq rtp --src 10.0.0.0/33 ${SIZES[*]}|1 to 32
apply --dry-run --dev a --seq rtp --src 10.0.0.1 --dst ::1 ${SIZES[*]}|both be IPv4
apply --dry-run --dev a --seq rtp --vlan 4095 ${SIZES[*]}|1 to 4094
apply --dry-run --dev a --seq rtp --flows 0 ${SIZES[*]}|flows
apply --dry-run --dev a --ingress --egress|not both
apply --dry-run --dev a --dev b --egress --seq rtp ${SIZES[*]}|cannot share
apply --dry-run --dev a --capture x --headroom 0.5|like 50%
apply --dry-run --dev a --node z|needs a network file
apply --dry-run --dev a --config x --seq rtp|belong in the file
remove --dry-run|name a device
remove --dry-run --dev a --port 9-1|port
stats eth0|with --dev
stats --prometheus --json|neither
stats --interval 1ms|at least 10ms
EOF

for command in apply remove stats; do
	matches "$command --help has an example" "$(reseq "$command" --help)" "Examples:.*reseq $command"
done

# as_flags FLAG...: the rule that the command line gives
as_flags() {
	shown '.rules[] | del(.classid, .origin)' "$@"
}

equal "the stored file reads as its flags do" "$(as_flags --config "$STORED")" "$(
	as_flags --seq rtp --port 5004 "${FLOW[@]}" --jitter 5ms
	as_flags --seq gtpu --period 1ms --frames 2 --size 100..200 --jitter 3050us --lossless
	as_flags --seq gre --src 192.0.2.0/24 --rate 1Mbit --burst 3000 --size 1500 \
		--hop jitter=1ms,rto=0 --hop jitter=2ms
	as_flags --seq icmp --dst 2001:db8::1 --rate 1Mbit --burst 3000 --size 1500 --jitter 2ms \
		--rto 1ms --rbo 1500
	as_flags --seq rtag --dst 02:00:00:00:00:02 --vlan 7 --untag --timeout 1500ns --buffer 6400
	as_flags --seq 'raw base udp offset 4 bits 16' --port 7000-7009 --timeout 2500us \
		--buffer 65536 --key none --start 1 --late pass --overflow flush --packets 32 \
		--window 100 --idle 5s --modulus 4000
)"
equal "with its devices and limits" "$(shown '[.devices, .limits[], .rules[1].origin]' --config "$STORED")" \
	'[["absent0","second0"],2048,20000,67108864,"line 9"]'

clean=$(shown . --config "$STORED")
while IFS='|' read -r form filter; do
	eval "$filter" <"$STORED" >"$TMP/saved.conf"
	equal "saved with $form" "$(shown . --config "$TMP/saved.conf")" "$clean"
done <<'EOF'
CRLF|sed 's/$/\r/'
CR|tr '\n' '\r'
a byte-order mark|sed '1s/^/\xef\xbb\xbf/'
Latin-1 in a comment|sed 's/two paths/deux trajets s\xe9par\xe9s/'
UTF-16|iconv -f UTF-8 -t UTF-16
spaces at the ends of lines|sed 's/$/ \t/'
no-break spaces|sed 's/ --/\xc2\xa0--/g'
no last line end|head -c -1
EOF

echo "--capture rtp.pcap" >"$TMP/beside.conf"
equal "a file that it names is found beside it" \
	"$(cd / && shown '.rules[].timeout_ns' --config "$TMP/beside.conf")" 30000000

while IFS='|' read -r lines complaint; do
	printf '# A comment\n\n--seq rtp --port 5004 %s\n%b\n' "${SIZES[*]}" "$lines" >"$TMP/bad.conf"
	refuses "config: $lines" 1 "bad.conf: $complaint" dry_run --config "$TMP/bad.conf"
done <<EOF
--seq gre --timeout 5 --buffer 1000|line 4: .*unit
--seq gre \\\\\n --timeout 5ms --bufer 1000|line 5: unknown option '--bufer'
--seq gre --time 5ms --buffer 1000|line 4: unknown option '--time'
seq gre timeout 5ms|line 4: 'seq' lacks its dashes
–seq gre|line 4: .*two plain hyphens
--seq gre --timeout --buffer 1000|line 4: --timeout needs a value
--seq gre --timeout "5 ms|line 4: the " is not closed
--seq gre --untag=no|line 4: --untag takes no value
--seq gre|line 4: T and B come from
--timeout 5ms --buffer 1000|line 4: .*add --seq
--seq wireguard --port 5004 ${SIZES[*]}|line 4: .*already a rule for port 5004 \\(line 3\\)
--capture missing.pcap|line 4: .*missing.pcap
--seq gre --timeout 5\\xb5s|line 4: .*not UTF-8
--config other.conf|line 4: unknown option
EOF
echo "# nothing" >"$TMP/bad.conf"
refuses "a file with no rule" 1 "holds no rule" dry_run --config "$TMP/bad.conf"
refuses "no file" 1 "none.conf: No such file" dry_run --config "$TMP/none.conf"
refuses "a folder" 1 "Is a directory" dry_run --config "$TMP"
refuses "a capture" 1 "rtp.pcap: " dry_run --config "$TMP/rtp.pcap"

tap_done
