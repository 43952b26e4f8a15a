# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Debian's packages, unpacked into the current folder and never installed. They are those that
# this machine's apt offers, or after use_suites those of any suite and architecture on its mirror.

# shellcheck source=cache.sh
source "${BASH_SOURCE[0]%/*}/cache.sh"

# The status of a test that skips
unavailable() {
	echo "${0##*/}: the mirror has no $1" >&2
	exit 4
}

# ask_apt ARGUMENT...: apt-cache, which can take seconds. An answer is kept until the next update.
ask_apt() {
	local lists answer

	eval "$(apt-config shell lists Dir::State::lists/d)"
	answer=$cache/answers/$(digest "$lists" "$@")
	if [[ ! $answer -nt $lists ]]; then
		mkdir -p "${answer%/*}"
		LC_ALL=C apt-cache "$@" >"$answer.$$" 2>/dev/null || true
		mv "$answer.$$" "$answer"
	fi
	cat "$answer"
}

# dependencies PACKAGE PATTERN
dependencies() {
	ask_apt depends "$1" |
		awk -v pattern="$2" '$1 ~ /^[|]?Depends:/ && $2 ~ pattern { print $2 }'
}

# version_of PACKAGE: as part of a folder's name
version_of() {
	ask_apt show --no-all-versions "$1" | sed -n 's/^Version: //p' | tr '~:' --
}

# image_of RELEASE: that kernel's package, if there is one
image_of() {
	local image

	for image in "linux-image-$1"{,-unsigned}; do
		[[ ! $(version_of "$image") ]] || { echo "$image" && return; }
	done
}

# The first of this machine's sources that is Debian's main archive
mirror() {
	# shellcheck disable=SC2016 # apt's own variable
	APT_CONFIG=$host_apt_config apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' \
		'Created-By: Packages' | sed -n 1p | grep . || die "apt knows no Debian mirror"
}
host_apt_config=${APT_CONFIG:-}

# write_apt_config FOLDER ARCH SUITE...: the proxies and the like stay as this machine has them
write_apt_config() {
	local dir=$1 arch=$2 suite uri

	uri=$(mirror)
	for suite in "${@:3}"; do
		echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $uri $suite main"
	done >"$dir/sources.list"
	# Backports and experimental are otherwise passed over.
	printf '%s\n' 'Package: linux-* iproute2' 'Pin: version *' 'Pin-Priority: 500' \
		>"$dir/preferences"
	: >"$dir/status"
	{
		APT_CONFIG=$host_apt_config apt-config dump --no-empty Acquire
		cat <<-EOF
			Dir::Etc "$dir"; Dir::State "$dir"; Dir::State::status "$dir/status";
			Dir::Cache "$dir"; Dir::Etc::main "none"; Acquire::Languages "none";
			APT::Architecture "$arch"; APT::Architectures { "$arch"; };
			APT::Sandbox::User "$(id -un)";
		EOF
	} >"$dir/apt.conf"
}

# use_suites ARCH SUITE...: from here on apt has these alone, with lists of at most a day's age.
# A suite that the mirror lacks offers no packages.
use_suites() {
	local dir

	dir=$cache/apt/$(IFS=_ && echo "$*")
	mkdir -p "$dir"/{lists/partial,archives/partial,{apt.conf,preferences,sources.list}.d}
	export APT_CONFIG=$dir/apt.conf
	{
		flock 8
		if [[ ! $(find "$dir" -maxdepth 1 -name updated -mtime 0) ]]; then
			write_apt_config "$dir" "$@"
			! apt-get -qq update >&2 || touch "$dir/updated"
		fi
	} 8>"$dir.lock"
}

# With /usr merged, and with links that lead to the same file whether or not this is the root.
unpack_downloads() {
	local deb dir link

	for dir in bin sbin lib lib64; do
		mkdir -p usr/$dir
		ln -sfn usr/$dir $dir
	done
	for deb in *.deb; do
		dpkg-deb --fsys-tarfile "$deb" |
			tar -x --keep-directory-symlink --exclude='./usr/share/'{doc,locale,man}
		rm "$deb"
	done
	while read -r link; do
		ln -sfnr "$PWD$(readlink "$link")" "$link"
	done < <(find . -type l -lname '/*')
}

cannot_download() {
	die "cannot download $*; if the package lists are old, run 'apt-get update'"
}

# unpack PACKAGE...
unpack() {
	apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$@" || cannot_download "$@"
	unpack_downloads
}

# download_with_needs PACKAGE...: after use_suites, these and all that they depend on
download_with_needs() {
	mkdir partial
	apt-get -qq -o Dir::Cache::archives="$PWD" -o Debug::NoLocking=1 --download-only \
		--no-install-recommends install "$@" >/dev/null || cannot_download "$@"
	rmdir partial
}

# unpack_programs PACKAGE...: of another suite, so that they run on this machine. Each program
# becomes a script that starts it with its suite's libraries, and the newer of the two C libraries.
unpack_programs() {
	local libraries=$PWD/usr/lib/x86_64-linux-gnu loader=/lib64/ld-linux-x86-64.so.2 file magic

	download_with_needs "$@"
	if dpkg --compare-versions "$(dpkg-deb -f libc6_*.deb Version)" gt \
		"$(dpkg-query -W -f '${Version}' libc6:amd64)"; then
		loader=$libraries/${loader##*/}
	else
		rm libc6_*.deb
	fi
	unpack_downloads
	find usr -path "${libraries#"$PWD/"}" -prune -o -type f -executable ! -name '*.so*' -print |
		sort | while read -r file; do
		LC_ALL=C read -r -n 4 magic <"$file" || true
		[[ $magic == $'\x7fELF' ]] || continue
		mv "$file" "$file.elf"
		install /dev/stdin "$file" <<-EOF
			#!/bin/sh
			PATH='$PWD/usr/bin':\$PATH exec '$loader' --library-path '$libraries' \\
				--argv0 '$PWD/$file' '$PWD/$file.elf' "\$@"
		EOF
	done
}
