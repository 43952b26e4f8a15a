# SPDX-License-Identifier: GPL-2.0
obj-m := sch_reseq.o reseq_link.o
ifdef WITHOUT_LINK
  obj-m := sch_reseq.o
endif

objects_in = $(patsubst $(src)/%.c,%.o,$(wildcard $(1:%=$(src)/%/*.c)))

sch_reseq-y := $(call objects_in,sch_reseq sch_reseq/core)
reseq_link-y := $(call objects_in,reseq_link)

ccflags-y := -I$(src)/sch_reseq -I$(src)/sch_reseq/uapi -I$(src)/reseq_link/uapi
include $(src)/sch_reseq/probes.mk
