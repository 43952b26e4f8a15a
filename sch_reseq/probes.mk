# SPDX-License-Identifier: GPL-2.0
# What the kernel's headers offer, for compat.h.
ccflags-y += $(if $(wildcard $(srctree)/include/net/gso.h),-DHAVE_NET_GSO_H)
