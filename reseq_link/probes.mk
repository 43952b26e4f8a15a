# SPDX-License-Identifier: GPL-2.0
# What the kernel's headers offer, for compat.h.
link_probe = $(shell grep -qsw $(2) $(srctree)/include/$(1) && echo -D$(3))

link_probes := $(call link_probe,linux/netdevice.h,dev_sw_netstats_tx_add,HAVE_NETSTATS_TX_ADD) \
	$(call link_probe,linux/netdevice.h,netns_immutable,HAVE_NETNS_IMMUTABLE) \
	$(call link_probe,net/rtnetlink.h,rtnl_newlink_params,HAVE_NEWLINK_PARAMS) \
	$(call link_probe,net/netdev_lock.h,netdev_lockdep_set_classes,HAVE_NETDEV_LOCK_H)
ccflags-y += $(link_probes)
