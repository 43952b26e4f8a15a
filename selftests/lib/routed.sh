# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The bonded links with IPv6 as well, and a third host for which the receiver is the router:
#
#   sender  bond0 ===== bond0  receiver  lan ----- lan  beyond
#   10.1.0.1            10.1.0.2                        10.2.0.2
#   fd01::1             fd01::2                         fd02::2

# shellcheck source=../lib/bonded.sh
source "${BASH_SOURCE[0]%/*}/bonded.sh"

ip netns add beyond
ip -n receiver -batch - <<-EOF
	link add lan up type veth peer lan netns beyond
	address add 10.2.0.1/24 dev lan
	address add fd01::2/64 dev bond0 nodad
	address add fd02::1/64 dev lan nodad
EOF
ip -n beyond -batch - <<-EOF
	link set lan up
	address add 10.2.0.2/24 dev lan
	address add fd02::2/64 dev lan nodad
	route add default via 10.2.0.1
	route add default via fd02::1
EOF
ip -n sender -batch - <<-EOF
	address add fd01::1/64 dev bond0 nodad
	route add default via 10.1.0.2
	route add default via fd01::2
EOF
inside receiver sysctl -q net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1

# count_gaps: sets $gaps to the segments that have reached any host's TCP ahead of a gap,
# since the last call
gaps_so_far=0
count_gaps() {
	local name count

	gaps=$((-gaps_so_far))
	while read -r name count _; do
		[[ $name != TcpExt* ]] || ((gaps += count))
	done < <(ip -all netns exec nstat -asz TcpExtTCPOFOQueue)
	((gaps_so_far += gaps))
}
