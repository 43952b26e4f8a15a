/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* The netlink interface of the reseq classifier. Attributes are only ever added, at the end. */
#ifndef __LINUX_PKT_CLS_RESEQ_H
#define __LINUX_PKT_CLS_RESEQ_H

#include <linux/types.h>

#define TC_RESEQ_FILTER_MAX_ITEMS	 8   /* attributes of one type */
#define TC_RESEQ_FILTER_MAX_COMBINATIONS 512 /* the product of their counts */

struct tc_reseq_prefix {
	__u8 size; /* 4, 6 or 16: IPv4, MAC or IPv6 */
	__u8 bits;
	__u8 bytes[16];
};

/*
 * In TCA_OPTIONS, which needs NLA_F_NESTED. All but the first may be repeated: a
 * packet must match one attribute of each type that is present. Of the filters of
 * one priority that it matches, that with the lowest handle takes it.
 */
enum {
	TCA_RESEQ_FILTER_UNSPEC,
	TCA_RESEQ_FILTER_CLASSID, /* u32 */
	TCA_RESEQ_FILTER_PROTO,	  /* u32: an IP protocol or, from 0x600, an EtherType */
	TCA_RESEQ_FILTER_PORT,	  /* u32, min << 16 | max, at either end; UDP by default */
	TCA_RESEQ_FILTER_SRC,	  /* struct tc_reseq_prefix */
	TCA_RESEQ_FILTER_DST,	  /* struct tc_reseq_prefix */
	TCA_RESEQ_FILTER_VLAN,	  /* u32: the outer one */
	TCA_RESEQ_FILTER_LABEL,	  /* u32: the bottom one of an MPLS stack */
	__TCA_RESEQ_FILTER_MAX
};

#define TCA_RESEQ_FILTER_MAX (__TCA_RESEQ_FILTER_MAX - 1)

#endif
