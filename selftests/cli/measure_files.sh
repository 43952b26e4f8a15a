#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The same packets, however they were saved, give the same result; bad files say why.
# shellcheck source=selftests/lib/captures.sh
source "$(dirname "$(realpath "$0")")/../lib/captures.sh"

trace=(0:1 1:3 2:4 5:2 6:6 7:6 8:7)
wanted=7/1/1/1/4000000/200

for settings in {,"pcapng "}{big-endian,microseconds,"big-endian microseconds",snap=54,link=sll2} \
	ipv6 link=sll "link=sll snap=56" "link=sll2 seq=prp" "link=sll seq=hsr"; do
	# shellcheck disable=SC2086 # several words
	make_capture $settings "${trace[@]}" >in
	equal "$settings" "$(figures in)" $wanted
done
# sized BYTES SETTING...: as above, for packets that the qdisc counts differently
sized() {
	make_capture "${@:2}" "${trace[@]}" >in
	equal "${*:2}: $1 bytes each" "$(figures in)" "${wanted%/*}/$((2 * $1))"
}
sized 86 link=raw
sized 86 link=raw ipv6
sized 86 link=null
sized 104 vlans=1
sized 108 vlans=2
sized 104 link=sll vlans=1

make_capture "${trace[@]}" >in
gzip <in >in.gz
equal "gzip" "$(figures in.gz)" $wanted
equal "standard input" "$(figures - <in)" $wanted
equal "gzip through a pipe" "$(figures - < <(cat in.gz))" $wanted
equal "gzip in two members" "$(figures <(head -c 99 in | gzip && tail -c +100 in | gzip))" $wanted
if command -v editcap >/dev/null; then
	editcap -F pcapng -a 2:comment in in.pcapng
	equal "editcap's pcapng, with a comment" "$(figures in.pcapng)" $wanted
	equal "pcapng, gzipped" "$(figures <(gzip <in.pcapng))" $wanted
	equal "pcapng, cut off" "$(figures <(head -c -9 in.pcapng))" 6/1/1/1/4000000/200
	make_capture snap=80 9:8 >other
	mergecap -w mixed in other
	refuses "pcapng of unlike interfaces" 1 "editcap -F pcap" reseq measure mixed
else
	skip "editcap's pcapng" "editcap is not installed"
fi

# The ifb shows each packet again, in order, once the qdisc has let it go.
ifb=interface=1,outgoing
for link in sll sll2; do
	make_capture link=$link 0:1 0.01:1,$ifb 1:3 2:4 5:2 5:2,$ifb 5:3,$ifb 5:4,$ifb 6:6 7:6 8:7 \
		16:6,$ifb 16:7,$ifb >any
	equal "$link: the NIC and the ifb" "$(figures any) $(measured .seen_again any)" "$wanted 6"
done
for link in sll sll2; do
	make_capture link=$link 0:1 0:1,interface=1 1:3 1.001:3,interface=1 2:2 2:2,interface=1 \
		2.01:2 2.01:2,interface=1 >any
	equal "$link: a NIC and its bridge" "$(figures any)" 4/0/1/1/1000000/100
done
make_capture link=sll2 0:1 1:3 2:2,interface=1 3:3,interface=1,leg=1 >any
equal "sll2: paths that end on two NICs" "$(figures any --key id)" 4/0/1/1/1000000/100
make_capture link=sll outgoing "${trace[@]}" >any
equal "sll: what this host sends" "$(figures any)" $wanted
make_capture link=sll outgoing 0:1 0.02:1 1:2 1.02:2 2:3 2.02:3 >any
equal "sll: and sends through a bridge" "$(figures any)" 3/0/0/0/0/0
make_capture link=sll2 seq=rtag "${trace[@]}" >any
matches "sll2 cannot tell R-TAG streams apart" "$(measured .warnings[] any)" "destination MAC"

for cut in 1 100 110; do
	equal "cut off $cut bytes before the end" "$(figures <(head -c -$cut in))" 6/1/1/1/4000000/200
	matches "with a warning" "$(<warnings)" "cut off after 6 packets"
done
matches "zeros after a crash" "$(figures <(cat in && head -c 4096 /dev/zero)) $(<warnings)" \
	"^$wanted .*cut off after 7"
check "which is no failure" reseq measure <(head -c -1 in)
matches "gzip, cut off" "$(figures <(head -c -8 in.gz)) $(<warnings)" "^$wanted .*cut off"
make_capture 0:1 5:3 4:2 >back
matches "a clock that steps back" "$(figures back) $(<warnings)" "^3/0/0/1/0/100 .*backwards.*1ms"
matches "too short a snap length" "$(make_capture snap=50 "${trace[@]}" | reseq measure - 2>&1)" \
	"snap length is too short"
make_capture seq=prp snap=128 0:1 1:2,size=200 2:3 >in.prp
matches "PRP needs whole frames" "$(reseq measure in.prp 2>&1)" "capture whole frames"
make_capture snap=128 0:1 1:2 2:3,size=60000 3:45 >in.gro
matches "packets that GRO merged" "$(reseq measure in.gro 2>&1)" "gro off"
matches "a header and no packets" "$(make_capture | reseq measure -)" "it has no packets"

refuses "no such file" 1 "absent: No such file" reseq measure absent
refuses "a directory" 1 "Is a directory" reseq measure .
refuses "an empty file" 1 "is empty" reseq measure /dev/null
refuses "text" 1 "not a pcap.*tcpdump -w" reseq measure <(echo 12:00:00.000 IP a.1 '>' b.2: UDP)
refuses "UTF-16" 1 "saved as text" reseq measure <(iconv -f latin1 -t utf-16 in)
refuses "zstd" 1 "zstd -dc" reseq measure <(printf '\x28\xb5\x2f\xfd and so on')
refuses "another link type" 1 "link type 802.11" reseq measure <(make_capture link=wifi)
refuses "a damaged record" 1 "after packet 7" reseq measure <(cat in && yes | head -c 99)
refuses "damaged gzip" 1 "gzip data is damaged" reseq measure <(head -c -8 in.gz && echo 1234567)

# A source that stalls stands in for a long file.
make_capture snap=54 paths=20000 >long
if command -v script >/dev/null; then
	matches "progress on a terminal" "$(script -qec \
		"(head -c 200000 long; sleep 0.5; tail -c +200001 long) | reseq measure -" \
		/dev/null </dev/null)" "16384 packets"
	equal "and nowhere else" "$( (head -c 200000 long && sleep 0.3 && tail -c +200001 long) |
		reseq measure - 2>&1 >/dev/null)" ""
else
	skip "progress on a terminal" "script is not installed"
fi

# Ctrl-C reaches both ends of "tcpdump -w - | reseq measure -", here before any packet has.
mkfifo pipe
env --default-signal=INT reseq measure pipe >report &
{
	kill -INT $!
	cat in
} >pipe
wait $!
matches "Ctrl-C on a pipe waits for the writer to end" "$? $(<report)" "^0 7 packets"
tap_done
