/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How reseq knows its own work in the kernel, since it keeps no state file. A
 * later release must recognise what an earlier one made: these never change.
 */
#ifndef RESEQ_NETLINK_MARKS_H
#define RESEQ_NETLINK_MARKS_H

/* The qdisc's major, the redirect's handle and the ifb's device group */
#define OWN_MARK   0x7e5e
#define OWN_HANDLE ((unsigned int)OWN_MARK << 16)

#define OWN_IFB_PREFIX "reseq"

/* After every filter that tc numbers by itself, so that those still see each packet. */
#define REDIRECT_PRIORITY 65000

/* The ifb's alias: this, and the name of each device, after a space. */
#define HOOKS_ALIAS "reseq added clsact to"

#endif
