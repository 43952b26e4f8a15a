#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "make install" and "make uninstall" into a DESTDIR, as a packager runs them.
# shellcheck source=../lib/tap.sh
source "$(dirname "$(realpath "$0")")/../lib/tap.sh"
need tc

stage="$TMP/a stage"
version=$(reseq --version)
version=${version#reseq }

# staged TARGET [VARIABLE=VALUE...]: it builds nothing, since other tests use build/ meanwhile
staged() {
	MAKEFLAGS='' make -s -C "$TOP" -o tools DESTDIR="$stage" KDIR=/nonexistent "$@"
}

files() {
	find "$stage" ! -type d -printf '/%P\n' 2>/dev/null | sort
}

refuses "a plain module needs headers" 2 'No kernel headers in /nonexistent' staged install MODULE=plain
refuses "an unknown method" 2 'MODULE must be' staged install MODULE=dmks
equal "and nothing is installed then" "$(files)" ''

check "the tools alone" staged install MODULE=none PREFIX=/opt/r TCDIR=/plugins
equal "go under PREFIX" "$(files | grep -vE '/man8/|/include/')" '/opt/r/bin/reseq
/opt/r/lib/systemd/system/reseq-link@.service
/opt/r/lib/systemd/system/reseq@.service
/opt/r/share/bash-completion/completions/reseq
/plugins/f_reseq.so
/plugins/q_reseq.so'
equal "with every man page" "$(ls "$stage/opt/r/share/man/man8")" "$(ls "$TOP/Documentation/man")"
equal "and every header" "$(ls "$stage/opt/r/include/linux")" \
	"$(basename -a "$TOP"/{reseq_link,sch_reseq}/uapi/linux/*)"
check "tc finds the filter in the qdisc's plugin" cmp "$stage"/plugins/{f,q}_reseq.so
equal "the units run the command from there" \
	"$(grep -h '^ExecStart=' "$stage"/opt/r/lib/systemd/system/* | cut -d ' ' -f 1,2 | xargs)" \
	'ExecStart=/opt/r/bin/reseq link ExecStart=/opt/r/bin/reseq apply'
mkdir -p "$stage/etc/systemd/system/multi-user.target.wants"
ln -s /nowhere "$stage/etc/systemd/system/multi-user.target.wants/reseq-link@both.service"
staged uninstall PREFIX=/opt/r TCDIR=/plugins
equal "uninstall takes them all" "$(files)" ''

install -D "$TOP/dkms.conf" "$stage/usr/src/reseq-0.0.1/dkms.conf"
install -D -t "$stage/usr/src/reseq-0.0.2" "$TOP/dkms.conf" "$TOP/Makefile"
check "install with the defaults" staged install
equal "the sources replace an older version's, and spare a checkout" \
	"$(files | grep dkms.conf | xargs)" "/usr/src/reseq-0.0.2/dkms.conf /usr/src/reseq-$version/dkms.conf"
equal "DKMS has all that Kbuild needs" \
	"$(cd "$stage/usr/src/reseq-$version" && find sch_reseq reseq_link -type f | sort)" \
	"$(cd "$TOP" && find sch_reseq reseq_link -name '*.[ch]' -o -name '*.mk' | sort)"
equal "and installs each module that it builds" \
	"$(sed -n 's/^BUILT_MODULE_NAME.*"\(.*\)"/\1.o/p' "$TOP/dkms.conf" | xargs)" \
	"$(sed -n 's/^obj-m := //p' "$TOP/Kbuild")"
staged uninstall
equal "uninstall spares the checkout too" "$(files | xargs)" '/usr/src/reseq-0.0.2/Makefile /usr/src/reseq-0.0.2/dkms.conf'

install -D /dev/stdin "$TMP/bin/dpkg-query" <<<$'#!/bin/sh\necho installed'
PATH=$TMP/bin:$PATH refuses "the Debian packages' files are left alone" 2 'apt purge reseq' \
	staged may-install DESTDIR=

matches "debian/changelog is at the program's version" "$(head -n 1 "$TOP/debian/changelog")" \
	"^reseq \($version\)"

tap_done
