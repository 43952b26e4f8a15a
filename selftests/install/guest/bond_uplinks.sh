#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# In a guest that has only what Documentation/guides/bond-uplinks.rst installs: that guide.
# shellcheck source=systemd.sh
source "$(dirname "$0")/systemd.sh"
if (($# == 0)); then
	rerun_under_systemd
	exit
fi
# shellcheck source=../../lib/tap.sh
source "$(dirname "$0")/../lib/tap.sh"
# shellcheck source=../../lib/documented.sh
source "$TOP/selftests/lib/documented.sh"
[[ -d /run/job ]] || skip_all "this changes the host, and is for a guest only"
export TMPDIR=$TMP
cd "$TMP" || exit

# The guest is the router. The server has an /etc/reseq of its own, and is started by hand.
ip netns add server
mkdir -p /etc/netns/server/reseq
for n in 0 1; do
	ip link add eth$n up type veth peer home$n netns server
	ip address add 192.168.$n.2/24 dev eth$n
	ip -n server -batch - <<<"link set home$n up
		address add 192.168.$n.1/24 dev home$n"
done
ip -n server -batch - <<<'link set lo up
	address add 203.0.113.1 dev lo'

as_documented uplinks-keys
as_documented uplinks-server server
as_documented uplinks-router
check "the server starts" ip netns exec server bash -e -c 'wg-quick up downlink0
	wg-quick up downlink1; reseq link add wan --config /etc/reseq/wan.conf; /etc/reseq/wan.up'
defer '((tap_failures == 0)) || journalctl -o cat -u reseq-link@wan -u "wg-quick@*"'
as_documented uplinks-start

for ((tries = 0; tries < 60; tries++)); do
	[[ ! $(reseq link show) =~ (leg[01]\ +up.*){2} ]] || break
	sleep 1
done
matches "the router's units bring both legs up" "$(reseq link show)" '(leg[01] +up.*){2}'
matches "and route the Internet through the link" "$(ip route get 198.51.100.2)" 'dev wan'
matches "over which the server answers" "$(bash -c ': </dev/tcp/10.9.0.1/9' 2>&1)" refused
tap_done
