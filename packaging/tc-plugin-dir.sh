#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Print the one folder where tc looks for plugins. It is compiled in, differs
# between distributions, and no option of tc prints it.
PATH=$PATH:/usr/sbin:/sbin

if tc=$(command -v tc); then
	LC_ALL=C grep -zxE '/[[:graph:]]*lib[[:graph:]]*/tc/?' "$tc" | tr '\0' '\n' |
		sed 's|/$||;q' | grep . && exit
fi
echo "Cannot tell where tc looks for plugins: install iproute2's tc, or set TCDIR" >&2
exit 1
