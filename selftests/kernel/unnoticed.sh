#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The rest of the host cannot notice a rule at ingress. A mix of traffic goes through each kind of
# host twice, without a rule and with one, and lib/same_but_order.awk compares what every observer
# on every device has seen.
#
#   near --- far --> a bond or a bridge --> a VLAN's device --> IP --> sockets
#                                    \---------------------------\--> out --- beyond
# shellcheck source=../lib/kernel.sh
source "$(dirname "$(realpath "$0")")/../lib/kernel.sh"

[[ $(</sys/module/sch_reseq/parameters/ingress) == Y ]] || skip_all "the kernel has no ingress hook"
need ethtool nft

SIZES='timeout 500ms buffer 64000 start 1'
MAC=02:00:00:00:00:02

commands ip 'link set lo up' 'link add anchor up type ifb' 'address add 10.9.0.1/24 dev lo'
echo 1 | tee /proc/sys/net/ipv{4,6}/conf/all/forwarding >/dev/null
echo 0 | tee /proc/sys/net/ipv4/conf/{all,default}/rp_filter /proc/sys/net/ipv6/conf/default/accept_dad \
	>/dev/null

has_xdp='' has_dup=''
with_xdp lo generic true 2>/dev/null && has_xdp=yes
nft -c -f - 2>/dev/null <<<'add table netdev t
	add chain netdev t c { type filter hook ingress device lo priority 0; }
	add rule netdev t c dup to lo' && has_dup=yes
[[ $has_xdp ]] || skip "XDP as an observer" "the kernel takes no program"
[[ $has_dup ]] || skip "nftables as an observer" "the kernel has no 'dup'"

# new_host IP-COMMAND...: the commands make devices in group 1, beside the two pairs
new_host() {
	nft flush ruleset
	commands ip 'link add unused group 1 type dummy' 'link del group 1' \
		'link add near group 1 type veth peer far' "link set far up address $MAC" \
		'link add out group 1 type veth peer beyond' 'link set beyond up' 'link set out up' \
		'link set near up' "$@"
	# Only so does a veth receive through NAPI, in batches, as a NIC does.
	ethtool -K near tso off >/dev/null
	ethtool -K far gro on rx-udp-gro-forwarding on 2>/dev/null
}

# watch DEV...: the devices on the packets' way. tc and nftables copy what they see to dummies.
watch() {
	local dev links=() filters=() chains=('add table netdev t' 'add table ip t')

	devices=("$@") copies=()
	for dev; do
		echo 0 >"/proc/sys/net/ipv6/conf/$dev/disable_ipv6"
		links+=("link add "{tc,nft}"-$dev up group 1 type dummy")
		filters+=("qdisc add dev $dev ingress"
			"filter add dev $dev ingress matchall action mirred egress mirror dev tc-$dev")
		chains+=("add chain netdev t $dev { type filter hook ingress device $dev priority 0; }"
			"add rule netdev t $dev dup to nft-$dev")
		copies+=("sent:tc-$dev" ${has_dup:+"sent:nft-$dev"})
	done
	commands ip "${links[@]}" 'link add nft-ip up group 1 type dummy' "${addresses[@]}"
	commands tc "${filters[@]}" "qdisc add dev $sender root fq orphan_mask 0"
	[[ $has_dup ]] || return
	printf '%s\n' "${chains[@]}" 'add chain ip t in { type filter hook prerouting priority 0; }' \
		'add rule ip t in ip daddr 10.0.0.2 iif != beyond dup to 10.8.0.1 device nft-ip' |
		nft -f - || fail "nftables watches $*"
	copies+=(sent:nft-ip)
}

# compare NAME FLOWS AHEAD RULES OBSERVER...: RULES is the name of an array of tc's commands
compare() {
	local -n rules=$4

	observe "$sender" "${@:5}" >"$TMP/without"
	commands tc "${rules[@]}"
	observe "$sender" "${@:5}" >"$TMP/with"
	tc qdisc del dev anchor root
	equal "$1" "$(awk -v flows="$2" -v ahead="$3" -f "$TOP/selftests/lib/same_but_order.awk" \
		"$TMP"/{without,with} | head -n 12)" ''
	cat "$TMP/without" >>"$TMP/all"
}

# try NAME NAMED-DEVICE AHEAD [FLOWS]: AHEAD are the devices up to the named one
try() {
	local ahead="^(xdp:|tap:|sent:tc-|sent:nft-)($3)\$" flows=${4:-A-Za-z}
	local sockets=(udp:5004 udp:9) packet_sockets=() dev
	# shellcheck disable=SC2034 # compare() uses them
	local one_rule=("qdisc add dev anchor root handle 1: reseq seq rtp port 5004 $SIZES ingress $2")
	# shellcheck disable=SC2034
	local two_rules=("qdisc add dev anchor root handle 1: reseq ingress $2"
		"class add dev anchor parent 1: classid 1:1 reseq seq rtp $SIZES"
		"class add dev anchor parent 1: classid 1:2 reseq seq avtp $SIZES"
		'filter add dev anchor parent 1: prio 1 reseq port 5004 classid 1:1'
		'filter add dev anchor parent 1: prio 1 reseq proto 0x22f0 classid 1:2')

	for dev in "${devices[@]}"; do
		packet_sockets+=({0800,86dd,22f0,88b5,origin-0800}":$dev")
	done
	# A packet socket changes which packets the stack delivers in batches, and XDP turns GRO off.
	compare "$1: IP sockets, tc and nftables" "[$(tr -cd "$flows" <<<ABCDabcd)]" "$ahead" one_rule \
		"${sockets[@]}" "${copies[@]}"
	flows="[$(tr -cd "$flows" <<<ABCDEabcde)]"
	compare "$1: taps and packet sockets" "$flows" "$ahead" two_rules \
		"${sockets[@]}" "${devices[@]/#/tap:}" "${packet_sockets[@]}"
	[[ ! $has_xdp ]] || compare "$1: XDP" "$flows" "$ahead" two_rules \
		"${devices[@]/#/xdp:}" "${sockets[@]}" "${packet_sockets[@]}"
}

vlan_on() {
	echo "link add link $1 name upper up type vlan id 100"
}

sender=near
addresses=('address add 10.0.0.2/32 dev far' 'address add fd00::2/128 dev far')
new_host "$(vlan_on far)"
watch far upper
try "a plain device" far far
try "a VLAN" upper 'far|upper' a-z

new_host 'link add bond group 1 type bond' 'link set far down' 'link set far master bond' \
	'link set bond up' "$(vlan_on bond)"
watch far bond upper
try "a bond" bond 'far|bond'
try "a bond's slave" far far

new_host 'link add br0 up group 1 type bridge' 'link set far master br0' "$(vlan_on br0)"
watch far br0 upper
try "a bridge" br0 'far|br0'

new_host 'link add br0 up group 1 type bridge' 'link set far master br0 address 02:00:00:00:00:03' \
	'link set out master br0'
watch far beyond
try "a bridge's port" far far

addresses=({'route replace 10.0.0.2','route replace fd00::2'}' dev out'
	'neighbour add '{10.0.0.2,fd00::2}' lladdr 02:00:00:00:00:99 dev out')
new_host "$(vlan_on far)"
echo 0 >/proc/sys/net/ipv6/conf/out/disable_ipv6
watch far upper beyond
try "a router" far far

sender=entry
addresses=('address add 10.0.0.2/32 dev tunnel' 'address add fd00::2/128 dev tunnel')
new_host 'link add entry up group 1 type gre local 10.9.0.1 remote 10.9.0.2' \
	'link add tunnel up group 1 type gre local 10.9.0.2 remote 10.9.0.1'
watch tunnel
if linux_since 6.1; then
	try "a tunnel" tunnel tunnel
else
	skip "a tunnel: XDP, tc and netdev chains" "on this kernel they see the outer IP id, which varies"
	copies=(${has_dup:+sent:nft-ip})
	has_xdp='' try "a tunnel" tunnel tunnel
fi

tc qdisc add dev anchor root reseq seq rtp port 5004 timeout 500ms buffer 64000 ingress tunnel
equal "a capture on the anchor has Ethernet headers, though the tunnel has none" \
	"$(observe entry sent:anchor | grep -oP ' [ABP] .*header=\K\w+' | sort -u | xargs)" \
	"0000000000000000000000000800 00000000000000000000000086dd"

# An observer that sees nothing would agree with anything.
kinds=(0800 22f0 86dd 88b5 origin-0800 ${has_dup:+sent:nft sent:nft-ip} sent:tc tap udp ${has_xdp:+xdp})
equal "each kind of observer has seen traffic" \
	"$(grep -oE '^(sent:(nft-ip|nft|tc)|[^:]*)' "$TMP/all" | sort -u | xargs)" "${kinds[*]}"
if linux_since 5.13; then
	check "and GRO has made batches" grep -qE '^tap:far C .* [89][0-9]{2}:' "$TMP/all"
fi

kernel_done
