/* SPDX-License-Identifier: GPL-2.0 */
/* From a capture's link layer to the packet that the qdisc would have seen. */
#ifndef RESEQ_CAPTURE_LINK_LAYER_H
#define RESEQ_CAPTURE_LINK_LAYER_H

#include "core/frame.h"

/* Valid until the next one is read. */
struct captured {
	u64 time; /* in nanoseconds, and never before that of the packet before */

	/* As the capture has it */
	const u8 *data;
	u32 caplen;
	u32 len;
	u32 interface; /* for source_device(); zero if the capture does not tell */

	/* As the qdisc would: its length, and a walk that has passed the VLAN tags */
	u32 size;
	struct reseq_frame frame;
};

struct link_layer {
	const struct link_layout *layout;

	/* For "tcpdump -i any" */
	u8 *ethernet;
	size_t ethernet_capacity;
	struct repeat_filter *repeats;
};

/* Takes libpcap's DLT_*. Returns false if it is none that we read. */
bool link_layer_init(struct link_layer *link, int type);
void link_layer_free(struct link_layer *link);

/* Whether its header is "tcpdump -i any"'s, which lacks the destination MAC. */
bool link_layer_is_cooked(const struct link_layer *link);

/* Whether it has the interface's index, as the second version of that header does. */
bool link_layer_has_index(const struct link_layer *link);

/* Sets the size and the frame. Returns false if another interface has shown this packet. */
bool link_layer_decode(struct link_layer *link, struct captured *packet);

/* Takes the R-TAG out of @copy, which holds the data of a @packet that has one. */
void link_layer_untag(const struct link_layer *link, const struct captured *packet, u8 *copy);

#endif
