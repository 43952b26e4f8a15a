# SPDX-License-Identifier: GPL-2.0
obj-m := sch_reseq.o

sch_reseq-y := $(patsubst $(src)/%.c,%.o,$(wildcard $(src)/sch_reseq/*.c $(src)/sch_reseq/core/*.c))

ccflags-y := -I$(src)/sch_reseq -I$(src)/sch_reseq/uapi
include $(src)/sch_reseq/probes.mk
