# SPDX-License-Identifier: GPL-2.0
obj-m := sch_reseq.o

sch_reseq-y := $(addprefix sch_reseq/, qdisc.o config.o class.o dump.o untag.o) \
	$(addprefix sch_reseq/core/, carrier.o engine.o frame.o held.o key.o options.o rule.o \
		stats.o table.o timers.o)

ccflags-y := -iquote $(src)/sch_reseq -I$(src)/sch_reseq/uapi
