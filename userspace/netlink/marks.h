/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How reseq knows its own work in the kernel, since it keeps no state file. A
 * later release must recognise what an earlier one made: these never change.
 */
#ifndef RESEQ_NETLINK_MARKS_H
#define RESEQ_NETLINK_MARKS_H

/* The qdisc's major, the anchor's device group, and the handle of release 0.1's redirect */
#define OWN_MARK   0x7e5e
#define OWN_HANDLE ((unsigned int)OWN_MARK << 16)

#define OWN_IFB_PREFIX "reseq"

/*
 * Redirects come after every filter that tc numbers by itself, so that those still see each
 * packet. The first priority is release 0.1's, for all traffic; the rest are one to a protocol.
 */
#define REDIRECT_PRIORITY      65000
#define LAST_REDIRECT_PRIORITY 65099

/* The anchor's alias: one of these, and the name of each device, after a space. */
#define DEVICES_ALIAS "reseq orders"
#define CLSACT_ALIAS  "reseq added clsact to"

#endif
