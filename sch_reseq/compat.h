/* SPDX-License-Identifier: GPL-2.0 */
/* What differs between kernels. Stable trees backport, so test for features, not versions. */
#ifndef RESEQ_COMPAT_H
#define RESEQ_COMPAT_H

#include <linux/module.h>
#include <net/pkt_sched.h>

#ifdef HAVE_NET_GSO_H
#include <net/gso.h>
#endif

#ifndef __uninitialized
#define __uninitialized
#endif

/* Older kernels ask for the module by its file's name. */
#ifndef MODULE_ALIAS_NET_SCH
#define MODULE_ALIAS_NET_SCH(id) MODULE_ALIAS("net-sch-" id)
#endif

#endif
