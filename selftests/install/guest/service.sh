#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# In a guest where reseq is installed: the units under systemd and udev.
# shellcheck disable=SC2317 # check calls the functions
# shellcheck source=systemd.sh
source "$(dirname "$0")/systemd.sh"
video='--seq rtp --port 5004 --timeout 5ms --buffer 64kB'

prepare_and_boot() {
	ip link add eth0 up type veth peer name br-lan
	mkdir -p /etc/reseq
	printf '# Video\n%s\n' "$video" | tee /etc/reseq/br-lan.conf >/etc/reseq/eth0.conf
	systemctl --quiet --root=/ enable reseq@eth0 "reseq@$(systemd-escape br-lan)" reseq@absent
	ip link add early type dummy
	echo '--dev early --dev late --copy --timeout 9ms --buffer 64kB' >/etc/reseq/both.conf
	systemctl --quiet --root=/ enable reseq-link@both
	rerun_under_systemd
}

if (($# == 0)); then
	prepare_and_boot
	exit
fi

# shellcheck source=../../lib/tap.sh
source "$(dirname "$0")/../lib/tap.sh"

# The timeouts of all rules, in order
timeouts() {
	local ifb

	for ifb in $(ip -brief link show type ifb | cut -d ' ' -f 1); do
		tc qdisc show dev "$ifb"
		tc class show dev "$ifb"
	done | grep -oP 'timeout \K\S+' | sort -n | xargs
}

# becomes UNIT STATE
becomes() {
	local deadline=$((SECONDS + 120))

	until [[ $(systemctl is-active "$1") == "$2" ]]; do
		((SECONDS < deadline)) || { systemctl status "$1"; return 1; }
		sleep 0.5
	done
}

leftovers() {
	ip -brief link show type ifb
	ip -brief link show type reseq_link
	tc qdisc show | grep -E 'reseq|ingress|clsact'
}

equal "a link whose leg is missing is not made yet" "$(ip -brief link show type reseq_link)" ''
ip link add late type dummy
check "its unit has been trying since boot, and now starts" becomes reseq-link@both active
matches "with the file's legs" "$(reseq link show both)" '^both: copy over early late, up'
sed -i s/copy/spray/ /etc/reseq/both.conf
check "reloading the link" systemctl reload reseq-link@both
matches "changes it" "$(reseq link show both)" '^both: spray'
check "stopping it" systemctl stop reseq-link@both
equal "deletes it" "$(ip -brief link show type reseq_link)" ''

check "the enabled unit starts at boot" becomes reseq@eth0 active
check "so does one for a name with a hyphen" becomes 'reseq@br\x2dlan' active
equal "both devices have their rule" "$(timeouts)" '5ms 5ms'
equal "nothing waits for a device that is absent" "$(systemctl list-jobs | grep absent)" ''

echo '--seq wireguard --port 51820 --timeout 20ms --buffer 1MB' >>/etc/reseq/eth0.conf
check "reload" systemctl reload reseq@eth0
equal "the new rule is there" "$(timeouts)" '5ms 5ms 20ms'

sed -i 's/5ms/7ms/; s/20ms/20/' /etc/reseq/eth0.conf
refuses "a mistake fails the reload" 1 'reseq@eth0' systemctl reload reseq@eth0
equal "and changes nothing" "$(timeouts)" '5ms 5ms 20ms'
journalctl --sync
matches "the journal names its line" "$(journalctl -t reseq -o cat)" '/etc/reseq/eth0.conf: line 3'

check "stop" systemctl stop reseq@eth0
equal "only the other device's rule is left" "$(timeouts)" 5ms

ip link del eth0
check "the unit stops when its device goes" becomes 'reseq@br\x2dlan' inactive
equal "and leaves nothing" "$(leftovers)" ''

echo "$video" >/etc/reseq/eth0.conf
ip link add eth0 up type veth peer name other
check "the unit starts when its device comes back" becomes reseq@eth0 active
equal "with its rule" "$(timeouts)" 5ms

check "the link starts again" systemctl start reseq-link@both
if [[ -x /usr/bin/reseq ]]; then
	check "an upgrade" dpkg --install /home/user/sch_reseq/build/reseq_*.deb
	equal "keeps the rule" "$(timeouts)" '5ms 9ms'
	check "removing the package" dpkg --remove reseq
else
	check "uninstalling the tools" make -C /home/user/sch_reseq uninstall MODULE=none
fi
equal "takes the rules away first" "$(leftovers)" ''
tap_done
