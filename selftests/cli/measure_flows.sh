#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# reseq measure: which flows it finds, and what it says of them.
# shellcheck source=selftests/lib/captures.sh
source "$(dirname "$(realpath "$0")")/../lib/captures.sh"

# 2 comes 4 ms after 3 and 4, which have 100 bytes each. 5 is lost, and 6 comes twice.
trace=(0:1 1:3 2:4 5:2 6:6 7:6 8:7)

for carrier in rtp iperf3 icmp rtag hsr prp avtp pw gre esp wireguard gtpu srt openvpn macsec; do
	make_capture "seq=$carrier" "${trace[@]}" >in
	equal "$carrier is found" "$(measured .flows[].seq in) $(figures in)" \
		"$carrier 7/1/1/1/4000000/200"
done
make_capture seq=detnet size=200 0:70001 1:70003 2:70002 >in
equal "detnet is told from a pseudowire" "$(measured '.flows[] | .seq, .reordered' in)" "detnet 1"

make_capture seq=iperf3 port=7000 "${trace[@]}" seq=rtp port=6000 10:1 11:2 12:3 >in
equal "each carrier and port gets a rule" "$(measured '.rules[].rule + ";"' in)" \
	"seq iperf3 timeout 4ms buffer 300 port 7000; seq rtp timeout 0ns buffer 100 port 6000;"
equal "--seq iperf3 looks beyond port 5201" "$(measured .flows[].seq in --seq iperf3)" iperf3
equal "--port alone narrows the search" "$(measured .flows[].seq in --port 6000)" rtp
make_capture seq=esp 0:1 seq=gtpu 1:1 seq=rtp 2:1 3:2 4:3 >range
equal "in a range, ESP and GTP-U keep to their own ports" \
	"$(measured '.rules[].rule + ";"' range --port 2000-6000 | sed 's/ timeout 0ns buffer 100//g')" \
	"seq rtp port 2000-6000; seq esp; seq gtpu;"
equal "--seq takes more words" "$(figures in --seq 'raw base udp offset 8 bits 32 port 7000')" \
	7/1/1/1/4000000/200

make_capture 0:1 1:2 2:3 flow=1 3:1 4:3 >in
equal "a short flow counts on a port that has a proven one" "$(measured .flows[].packets in)" "3 2"
make_capture 0:1 1:3 4:2 flow=1 size=1000 10:1 11:2 12:3 >in
equal "a rule's B is for the largest T of its flows" \
	"$(measured '.flows[].buffer_bytes, .rules[].buffer_bytes' in)" "200 1000 3000"
make_capture 0:1 1:1,leg=1 2:3 3:2,leg=1 4:3,leg=1 5:4 >in
equal "redundant legs are two flows" "$(figures in)" "3/1/0/0/0/0 3/0/0/0/0/0"
matches "with a hint" "$(<warnings)" "redundant legs, --key id"
equal "and one by --key id" "$(figures in --key id)$(<warnings)" 6/0/2/1/1000000/100

# Each of these begins as RTP does. The DNS answers differ in their result codes.
dns=() quic=() rtcp=()
for n in 0 2 3 5 1 4; do
	dns+=("$n:0,payload=80${n}1818${n}0001000000000000")
	quic+=("$n:0,payload=8${n}00000001081122334455667788" "$n:0,payload=4${n}1122334455667788$n$n")
	rtcp+=("$n:0,payload=80c8000600000001e000000$n")
done
for port in 53 5300; do
	make_capture seq=udp port=$port "${dns[@]}" >in
	equal "DNS on port $port is no flow" "$(measured '.flows | length' in)" 0
done
make_capture seq=udp port=443 "${quic[@]}" >in
equal "nor is QUIC" "$(measured '.flows | length' in)" 0
make_capture seq=udp "${rtcp[@]}" >in
equal "nor RTCP" "$(measured '.flows | length' in)" 0
make_capture seq=udp snap=64 period=0.001 noise=300000 seq=rtp 400:1 401:3 402:2 >in
equal "a flow is found behind a flood of random payloads" "$(figures in)" 3/0/0/1/1000000/100

make_capture snap=54 flows=1100 period=0.001 slow=0 loss=0 paths=4400 >in
equal "more flows than the qdisc's default table" \
	"$(measured '(.flows | map(.packets) | length, unique[]), .rules[].rule' in)" \
	"1100 4 seq rtp timeout 0ns buffer 100 port 5004 flows 1100"

make_capture seq=tcp 0:0 1:0 seq=udp port=53 2:0 >in
matches "a capture with no flow says what it holds" "$(reseq measure in)" \
	"no numbered flow.*3 packets: 2 TCP, 1 UDP port 53"
while read -r wrapper said; do
	arrivals 20 i i | in_time seq="$wrapper" >in
	matches "$wrapper is named, with what to do" "$(reseq measure in)" "no numbered flow.*$said"
done <<-EOF
	vxlan 20 VXLAN.*capture.*on the vxlan device
	geneve 20 Geneve.*capture.*on the geneve device
	pppoe 20 PPPoE.*capture.*ppp0
	gre-plain 20 GRE without sequence numbers.*oseq
	openvpn-cbc 20 OpenVPN.*AEAD
EOF
for packets in 2 4; do
	arrivals $((66000 * packets)) 'i / 1000' 'int(i / 66000)' '"flow=" i % 66000' |
		make_capture snap=54 - >in
	matches "66,000 flows of $packets packets: the limit is named" \
		"$(reseq measure in 2>&1 | tail -n 3)" "(first|at most) 32768 .*--port"
done

make_capture seq=srt-handshake 0:5 seq=srt-control 1:1 seq=srt 2:5 3:7 4:6 5:1,seq=srt-control >in
equal "SRT's control packets are in no flow" "$(figures in)" 3/0/0/1/1000000/100
make_capture seq=openvpn-control port=4444 0:0 seq=openvpn-v1 2:5 3:7 4:6 5:1,seq=openvpn-control >in
equal "nor OpenVPN's, on any port" "$(figures in) $(measured .rules[].rule in)" \
	"3/0/0/1/1000000/100 seq openvpn timeout 1ms buffer 200 port 4444"

restarts() {
	make_capture seq=esp "${@:3}" >in
	equal "$1" "$(measured '.flows[] | .restarts, .lost, .duplicates, .reordered' in)" "$2"
}
restarts "a number far behind is a restart" "1 0 0 1" 0:9000 1:9001 2:5 3:7 4:6
restarts "so is an old number after a rest" "1 0 0 0" 0:1 1:2 1001:1 1002:2
restarts "but not a moment sooner" "0 0 1 0" 0:1 1:2 1000.999999:1
restarts "a gap may fill after a rest" "0 0 0 1" 0:1 1:3 5000:2
restarts "one number far ahead is a stray" "0 0 0 0" 0:1 1:9000 2:2
restarts "a young gap may fill from beyond the window" "0 8997 0 1" 0:1 1:9000 2:9001 3:2
restarts "an old one may not" "1 8998 0 0" 0:1 1:9000 2:9001 1002:2 1003:3
make_capture seq=esp 0:1 1:9000 2:1 >in
equal "--window makes a copy of a restart" "$(figures in --window 10000)" 3/8998/1/0/0/0
make_capture seq=esp 0:1 1:3 901:2 2000:1 2001:2 >in
matches "a long T does not hide a restart" "$(measured .rules[].rule in)" "timeout 900ms.* idle 1s"
make_capture seq=pw 0:65534 1:1 2:65535 3:2 >in
equal "a pseudowire's wrap skips zero" "$(figures in)" 4/0/0/1/1000000/100

make_capture 0:1 10:2 20:3 30:4 >in
equal "a periodic flow's curve is its rate and one packet" \
	"$(measured '.flows[] | .rate_bytes_per_s, .burst_bytes' in)" "10000 100"
matches "the report warns that it is no guarantee" "$(reseq measure in)" \
	"Nothing came out of order.*no guarantee"

# Enough for the temporary file. One in ten is 0 to 5 ms late.
make_capture snap=54 period=0.01 loss=0 paths=700000 >long
equal "a long pipe is measured whole" "$(measured '.flows[] | .packets, .lost' - < <(cat long))" \
	"700000 0"
equal "and its rule discards nothing" \
	"$(replayed .discarded long "$(measured '.rules[].rule' long)")" 0
TMPDIR=$TMP/absent refuses "no place for the temporary file" 1 "absent.*set TMPDIR" \
	reseq measure long

make_capture "${trace[@]}" >'a<&b'
reseq measure 'a<&b' --plot plot.svg >/dev/null
matches "the plot marks the late packets, and quotes the name" "$(<plot.svg)" \
	'a&#60;&#38;b.*worst reordering.*1 of 7 packets were late.*discarded.*none from T = 4ms.*Delay added.*</svg>$'
refuses "the plot never replaces the capture" 1 "also the input" reseq measure in --plot in
make_capture seq=tcp 0:0 >in
refuses "no flow, no plot" 1 "no flow to draw" reseq measure in --plot none.svg
check "nor any part of one" test -z "$(find . -name none.svg -o -name '.reseq-*')"

refuses "no input" 2 "FILE or --dev" reseq measure
refuses "two inputs" 2 "FILE or --dev" reseq measure in --dev lo
refuses "--for on a file" 2 "goes with --dev" reseq measure in --for 1s
refuses "--for with no unit" 2 "--for.*unit" reseq measure --dev lo --for 5
refuses "a timeout" 2 "reseq replay" reseq measure in --timeout 1ms
refuses "an unknown carrier" 2 "choose from.*rtp" reseq measure in --seq quic
refuses "a modulus with no carrier" 2 "needs seq" reseq measure in --modulus 100
tap_done
