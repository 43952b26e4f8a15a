# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For a guest's tests that need systemd. It is the first process of a PID namespace.

[[ -d /run/job ]] || { echo "This boots systemd, and is for a guest only" >&2 && exit 1; }

# Boots systemd, which then runs the calling script with the argument "booted".
rerun_under_systemd() {
	# Under emulation a first boot's chores take long, and so does announcing every device.
	touch /etc/.updated /var/.updated
	install -D -m 644 /dev/stdin /run/systemd/system/systemd-udev-trigger.service.d/net.conf <<-EOF
		[Service]
		ExecStart=
		ExecStart=udevadm trigger --action=add --subsystem-match=net
	EOF
	cat >/run/systemd/system/selftest.service <<-EOF
		[Unit]
		# In place of multi-user.target, which this boot does without
		Wants=$(find /etc/systemd/system/multi-user.target.wants -name 'reseq-link@*' -printf '%f ')
		SuccessAction=exit-force
		FailureAction=exit-force
		[Service]
		Type=exec
		ExecStart=$0 booted
		StandardOutput=file:/run/selftest.out
	EOF
	container=selftest unshare --pid --fork --mount-proc /lib/systemd/systemd --unit=selftest.service
	cat /run/selftest.out
}
