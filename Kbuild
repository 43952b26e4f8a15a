# SPDX-License-Identifier: GPL-2.0
obj-m := sch_reseq.o

sch_reseq-y := $(addprefix sch_reseq/, qdisc.o config.o class.o dump.o untag.o) \
	$(addprefix sch_reseq/core/, carrier.o engine.o frame.o held.o key.o options.o rule.o \
		stats.o table.o timers.o)

ccflags-y := -I$(src)/sch_reseq -I$(src)/sch_reseq/uapi
ccflags-y += $(if $(wildcard $(srctree)/include/net/gso.h),-DHAVE_NET_GSO_H)
