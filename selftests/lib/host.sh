# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For kernel tests of reseq apply, change, remove and stats. "far" and "far2" are the host's
# devices, and what is sent on "near" and "near2" arrives there.
#
#   near  --- far  --+
#                    +-- the qdisc on $IFB --> IP
#   near2 --- far2 --+

# shellcheck source=../lib/kernel.sh
source "${BASH_SOURCE[0]%/*}/kernel.sh"

add_veth near far
add_veth near2 far2
ip -batch - <<-EOF
	address add 192.0.2.1/30 dev near
	address add 192.0.2.5/30 dev near2
	neighbour add 192.0.2.2 lladdr 02:00:00:00:00:02 dev near
	neighbour add 192.0.2.6 lladdr 02:00:00:00:00:02 dev near2
EOF
read -r IFB </sys/class/net/far/ifindex
IFB=reseq$IFB
# shellcheck disable=SC2034 # the tests use it
SIZES=(--timeout 10ms --buffer 64000)

# Sets $received to the packets that have reached IPv4, which is past the qdisc.
count_received() {
	{ read -r _ && read -r _ _ _ received _; } </proc/net/snmp
}

has_received() {
	count_received
	((received == $1))
}

# Whether a packet still gets through each device. It starts no process.
traffic_flows() {
	count_received
	echo >/dev/udp/192.0.2.2/9
	echo >/dev/udp/192.0.2.6/9
	wait_until has_received $((received + 2))
}

# Sets $state to the ifbs, qdiscs, classes and filters as sysfs and tc show them, less the
# flows, and the numbers that the kernel makes up.
read_state() {
	local path name flags group alias line

	state=''
	printf '%s\n' 'qdisc show' {filter\ show\ dev\ far{,2}\ {in,e}gress,{class,filter}\ show\ dev\ far} \
		>"$TMP/batch"
	for path in /sys/class/net/reseq*/; do
		[[ -d $path ]] || continue
		name=${path%/} name=${name##*/}
		read -r flags <"$path/flags"
		read -r group <"$path/netdev_group"
		read -r alias <"$path/ifalias"
		state+="$name $flags $group $alias $(echo "$path"queues/*)"$'\n'
		printf '%s\n' {class,filter}" show dev $name" >>"$TMP/batch"
	done
	tc -batch "$TMP/batch" >"$TMP/state" 2>&1
	while read -r line; do
		[[ $line == index\ * || $line == class\ reseq\ 7e5e:8???* ]] || state+=${line/ seq none/}$'\n'
	done <"$TMP/state"
}

# without_hook, with_hook: what the module seems to say of the kernel
without_hook() {
	echo N >"$TMP/no"
	mount --bind "$TMP/no" /sys/module/sch_reseq/parameters/ingress
}

with_hook() {
	umount /sys/module/sch_reseq/parameters/ingress
}

# set_up_as_released RULE: for far and far2, by the commands that release 0.1 prints
set_up_as_released() {
	local device

	ip -batch - <<-EOF
		link add name $IFB numtxqueues 1 numrxqueues 1 group 32350 type ifb
		link set dev $IFB up alias "reseq added clsact to far far2"
	EOF
	{
		echo "qdisc add dev $IFB root handle 7e5e: reseq $1"
		for device in far far2; do
			echo "qdisc add dev $device clsact"
			echo "filter add dev $device ingress prio 65000 handle 0x7e5e protocol all" \
				"matchall skip_hw action mirred egress redirect dev $IFB"
		done
	} | tc -batch -
}

# state_is NAME STATE
state_is() {
	read_state
	equal "$1" "$state" "$2"
}

# stumbling MISHAP N SUBCOMMAND ARGUMENT...: as tools/stumble.c describes. Sets $status and $said.
stumbling() {
	local line

	[[ ${STUMBLE_PID:-} ]] || coproc STUMBLE { exec stumble; }
	echo "$*" >&"${STUMBLE[1]}"
	said='' status=''
	while IFS= read -r line <&"${STUMBLE[0]}"; do
		[[ $line == status\ * ]] && status=${line#* } && break
		said+=${said:+$'\n'}$line
	done
}

# quickly SUBCOMMAND ARGUMENT...: reseq, without the time that it takes to start. It must succeed.
quickly() {
	stumbling none 0 "$@"
	[[ $status == 0 ]] || fail "reseq $*" "$said"
}

# orders NAME SEND-DEV CAPTURE-DEV [WORD...]: 3 overtakes 2, and leaves after it
orders() {
	equal "$1" "$(departures "${@:2}")" "1 2 3"
}

departures() {
	local got

	got=$(play "$1" "$2" "0:1 0.1:3 0.2:2" unhurried "${@:3}" 2>&1)
	got=${got%$'\n'*}
	echo "${got//@+([0-9.])/}"
}

read_state
# shellcheck disable=SC2034
CLEAN=$state
