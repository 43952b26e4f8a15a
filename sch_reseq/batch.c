// SPDX-License-Identifier: GPL-2.0
/* UDP batches. GRO joins datagrams by addresses, ports and size, whatever their numbers. */
#include <linux/udp.h>

#include "skb.h"

/* Narrows @frame to a datagram's payload. One walk over the batch finds them all. */
static bool enter_datagram(struct reseq_frame *frame, struct skb_seq_state *walk, u32 at, u32 end)
{
	const u8 *data;
	u32 in_line = skb_seq_read(at, &data, walk);

	if (!in_line)
		return false;
	frame->data = data - at;
	frame->linear = at + in_line;
	frame->offset = at;
	frame->end = end;
	return true;
}

/*
 * If the batch's datagrams are of one flow, and numbered one after the other, returns how many
 * they are, and else zero. @frame has just given @first, and is used up.
 */
u32 reseq_count_run(struct sk_buff *skb, struct reseq_frame *frame, const struct reseq_rule *rule,
		    const struct reseq_reading *first)
{
	const struct reseq_carrier *carrier = rule->carrier;
	u32 size = skb_shinfo(skb)->gso_size, at = frame->offset, count = 0;
	struct reseq_reading reading = {};
	struct skb_seq_state walk;
	u64 id = 0;

	if (!reseq_is_udp_batch(skb) || rule->base != TC_RESEQ_BASE_UDP || frame->end != skb->len)
		return 0;
	skb_prepare_seq_read(skb, 0, skb->len, &walk);
	for (; at < skb->len && count < UDP_MAX_SEGMENTS; at += size, count++) {
		const u8 *header = NULL;

		if (enter_datagram(frame, &walk, at, min(at + size, skb->len)))
			header = frame_read(frame, 0, carrier->header_len);
		if (!header || !has_magic(carrier, header) ||
		    !carrier->read(header, frame, rule, &reading))
			break;
		if (!count)
			id = reading.key.id;
		if (reading.flags || reading.key.id != id ||
		    reading.number != reseq_wrap(rule, first->number + count))
			break;
	}
	skb_abort_seq_read(&walk);
	return at >= skb->len ? count : 0;
}
