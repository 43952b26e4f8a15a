# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Private copies of system.sh's Debian. Programs are installed there at this machine's
# speed, under chroot, and then a guest boots the result. The copies are overlays in
# memory, in the test's own mount namespace, and end with it.
# shellcheck disable=SC2154 # run.sh sets base, and tap.sh the counts

# The PATH in a private system, whether it is entered or booted. "make install" uses /usr/local/bin.
SYSTEM_PATH=/usr/local/bin:/usr/sbin:/usr/bin

# overlay LOWER NAME: mount it as $system
overlay() {
	local top=$TMP/systems/$2

	system=$top/root
	mkdir -p "$top"/{root,upper,work}
	mount -t overlay -o "lowerdir=$1,upperdir=$top/upper,workdir=$top/work" overlay "$system"
}

make_room() {
	mkdir "$TMP"/{empty,systems} && mount -t tmpfs tmpfs "$TMP/systems" &&
		defer "umount --lazy '$TMP/systems'" && overlay "$TMP/empty" trial
}

# Gives $system a user who may sudo and install packages
move_in() {
	cp /etc/resolv.conf /etc/hosts "$system/etc"
	printf 'Defaults !fqdn\nuser ALL=NOPASSWD: ALL\n' >"$system/etc/sudoers.d/user"
	echo 'APT::Get::Assume-Yes "true";' >"$system/etc/apt/apt.conf.d/yes"
	# The network is this machine's, so no package may start a service.
	install /dev/stdin "$system/usr/sbin/policy-rc.d" <<<$'#!/bin/sh\n[ -d /run/job ] || exit 101'
	inside useradd --create-home --shell /bin/bash user
}

# new_system NAME RELEASE: make $system, a copy where "uname -r" says RELEASE as it would after a boot
new_system() {
	overlay "$base" "$1" || return
	install /dev/stdin "$system/usr/local/bin/uname" <<-EOF
		#!/bin/sh
		[ "\$*" = -r ] && [ ! -d /run/job ] && echo $2 || exec /bin/uname "\$@"
	EOF
	install -D -t "$system/opt/selftests/lib" "$TOP"/selftests/lib/{tap,documented}.sh
	cp -r "$TOP/Documentation" "$system/opt"
	cp -r "$TOP/selftests/install/guest" "$system/opt/selftests"
	cp "$TMP/readme.sh" "$system/opt"
	move_in
}

# inside COMMAND...: as root. Nothing that it starts outlives it.
inside() {
	unshare --pid --fork --mount-proc="$system/proc" chroot "$system" \
		env -i PATH="$SYSTEM_PATH" LC_ALL=C.UTF-8 "$@" </dev/null
}

# as_user LINE: as the user would type it, in ~/sch_reseq
as_user() {
	inside runuser --login user -c "cd sch_reseq && $1"
}

# This checkout, with the changes to tracked files
clone() {
	local checkout=$system/home/user/sch_reseq

	git clone -q --no-hardlinks "$TOP" "$checkout" &&
		git -C "$TOP" diff --binary HEAD | git -C "$checkout" apply --allow-empty &&
		inside chown -R user: /home/user
}

# The files, and whatever is named after reseq, apart from the package tools' own records.
contents() {
	(cd "$system" && find . -regextype posix-extended \
		-regex '\./(home|run|tmp|var/(cache|log|lib/(apt|dkms/mok\..*|sudo)))' -prune -o \
		\( ! -type d -o -name '*reseq*' \) -print &&
		grep -H reseq usr/lib/modules/*/modules.{dep,alias}) | sort
}

# leaves_nothing NAME FILE: the contents are as they were when written to FILE
leaves_nothing() {
	equal "$1" "$(contents | diff "$2" -)" ''
}

# boot NAME SCRIPT [--smp] KERNEL: run a script of guest/, and count its results as ours
boot() {
	local line plan=none seen=0 output=$TMP/guest.out failures=$tap_failures

	"$TOP/selftests/vm/run.sh" --bare --root "$system" "${@:3}" \
		env PATH="$SYSTEM_PATH" "/opt/selftests/guest/$2" >"$output" 2>&1
	while IFS= read -r line; do
		case $line in
		'ok '*) pass "$1: ${line#ok * }" && ((++seen)) ;;
		'not ok '*) fail "$1: ${line#not ok * }" || ((++seen)) ;;
		1..*) plan=${line#1..} ;;
		esac
	done <"$output"
	[[ $plan == "$seen" ]] || fail "$1: the guest ran to its end"
	((tap_failures == failures)) || note "$(<"$output")"
}
