// SPDX-License-Identifier: GPL-2.0
/*
 * Puts the engine's events into words for the tracepoints. While none of them is on, a static
 * key keeps the engine from reporting anything. All of this runs under the engine's lock.
 */
#include <linux/if_vlan.h>

#include "core/reading.h"
#include "core/tcp.h"
#include "instance.h"

#define CREATE_TRACE_POINTS
#include "tracepoints.h"

DEFINE_STATIC_KEY_FALSE(reseq_traced);

int reseq_trace_enable(void)
{
	static_branch_inc(&reseq_traced);
	return 0;
}

void reseq_trace_disable(void)
{
	static_branch_dec(&reseq_traced);
}

#define append(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

static void name_address(char *text, size_t size, const u8 *address, u8 len)
{
	if (len == RESEQ_IPV4_LEN)
		snprintf(text, size, "%pI4", address);
	else if (len == RESEQ_IPV6_LEN)
		snprintf(text, size, "%pI6c", address);
	else if (len == ETH_ALEN)
		snprintf(text, size, "%pM", address);
	else
		strscpy(text, "*", size);
}

static void name_end(struct reseq_record *record, const u8 *address, u8 len, bool has_port,
		     u16 port)
{
	char name[INET6_ADDRSTRLEN];

	name_address(name, sizeof(name), address, len);
	if (has_port)
		append(record->flow, len == RESEQ_IPV6_LEN ? " [%s]:%u" : " %s:%u", name, port);
	else
		append(record->flow, " %s", name);
}

static void name_flow(struct reseq_record *record, const struct reseq_flow *flow)
{
	const struct reseq_carrier *carrier = flow->rule->carrier;
	struct reseq_key_parts key;

	reseq_key_split(&flow->key, flow->rule->key_fields, &key);
	strscpy(record->flow, carrier->name, sizeof(record->flow));
	if (key.src_len || key.dst_len) {
		name_end(record, key.src, key.src_len, key.has_ports, key.src_port);
		append(record->flow, " >");
		name_end(record, key.dst, key.dst_len, key.has_ports, key.dst_port);
	}
	if (key.vlan)
		append(record->flow, " vlan %u", key.vlan);
	if (key.inner_vlan)
		append(record->flow, ".%u", key.inner_vlan);
	if (key.has_type)
		append(record->flow, " type %#x", key.type);
	if (key.has_id)
		append(record->flow, " %s 0x%llx", carrier->id_name ?: "id", key.id);
}

/* The engine does not keep a packet's path, so its headers are read again. */
static void name_path_by_headers(struct reseq_record *record, const struct reseq_rule *rule,
				 struct sk_buff *skb)
{
	struct reseq_path_id path;
	struct reseq_frame frame;

	reseq_frame_init(&frame, skb->data, skb_headlen(skb), skb->len, skb);
	if (skb_vlan_tag_present(skb))
		frame.vlans[0] = skb_vlan_tag_get_id(skb);
	/* A held packet has no skb->dev, so the length of its link header must show the type. */
	if (skb_network_offset(skb) >= ETH_HLEN)
		reseq_frame_start_ethernet(&frame);
	else
		reseq_frame_start_at(&frame, skb_network_offset(skb), ntohs(skb->protocol));
	if (rule->base != TC_RESEQ_BASE_ETH && !frame_enter_ip(&frame))
		return;
	reseq_read_path(&frame, rule, &path);
	if (path.type == TCA_RESEQ_PATH_VLAN)
		snprintf(record->path, sizeof(record->path), "vlan%u", path.number);
	else
		name_address(record->path, sizeof(record->path), path.bytes, path.size);
}

static void name_path(struct reseq_record *record, struct net *net, const struct reseq_rule *rule,
		      struct reseq_packet *packet)
{
	const struct net_device *dev;

	if (rule->path_by > TC_RESEQ_PATH_BY_DEV) {
		name_path_by_headers(record, rule, reseq_skb_of(packet));
		return;
	}
	rcu_read_lock();
	dev = dev_get_by_index_rcu(net, reseq_device(packet));
	if (dev)
		strscpy(record->path, dev->name, sizeof(record->path));
	rcu_read_unlock();
}

/* While a packet waits, "deliver_as" has already made it look as if it came by another path. */
static bool is_rewritten(const struct reseq_event *event)
{
	const struct reseq_cb *cb = reseq_cb(event->packet);

	if (!event->flow->rule->has_deliver_as || event->type == RESEQ_EVENT_HOLD)
		return false;
	return event->type == RESEQ_EVENT_PASS ? cb->charged : cb->since != event->now;
}

static const char *const causes[] = {
	[RESEQ_BY_ARRIVAL] = "gap filled: the missing packet came",
	[RESEQ_BY_TIMEOUT] = "timeout: the wait has lasted T",
	[RESEQ_BY_PATHS] = "paths: every path has brought a later number",
	[RESEQ_BY_ROOM] = "buffer full: the wait ended to make room",
	[RESEQ_BY_SENDER] = "jump: the sender has moved on to other numbers",
	[RESEQ_BY_RELEASE_TIME] = "release time: pace, regulate or a delay has let it go",
	[RESEQ_BY_FLUSH] = "flush: its rule was changed or removed",
};

static const char *const outcomes[] = {
	[RESEQ_IS_IN_ORDER] = "in order",
	[RESEQ_IS_DUPLICATE] = "duplicate: its number has come before",
	[RESEQ_IS_LATE] = "late: its number had been given up",
	[RESEQ_IS_STRAY] = "stray: it is far ahead of a flow that went on without it",
	[RESEQ_IS_STALE] = "stale: it is far behind its flow",
	[RESEQ_IS_JUMP] = "jump: it is far from its flow, which may yet follow it",
	[RESEQ_IS_UNSEQUENCED] = "unnumbered: its flow's numbers do not count",
	[RESEQ_IS_BYPASS] = "bypass: it has no place in a sequence",
	[RESEQ_IS_REPEAT] = "repeat: its path has just brought the same number",
};

static const char *why_held(const struct reseq_engine *engine, const struct reseq_flow *flow,
			    const struct reseq_cb *cb)
{
	u64 ahead = cb->number - flow->buffer.next;

	if (!reseq_is_tcp(flow) && flow->sequence.state == RESEQ_STARTING)
		return "start: the flow is new, and a lower number may yet come";
	if (engine->cause == RESEQ_BY_RELEASE_TIME)
		return "release time: pace, regulate or a delay makes it wait";
	if ((s64)ahead < 0 || ahead > flow->rule->max_ahead)
		return "probation: its number is outside the window";
	return "early: a lower number is missing";
}

static const char *why_discarded(const struct reseq_flow *flow, struct reseq_packet *packet)
{
	if (reseq_cb(packet)->outcome != RESEQ_IS_OVERFLOW)
		return outcomes[reseq_cb(packet)->outcome];
	if ((u64)flow->held_bytes + reseq_len(packet) > flow->rule->buffer)
		return "overflow: it is early, and does not fit in the flow's buffer";
	if (flow->held_packets >= flow->rule->packets)
		return "overflow: it is early, and the flow holds all the packets that it may";
	return "overflow: it is early, and does not fit in memory_limit";
}

static void trace_packet(struct reseq_engine *engine, const struct reseq_event *event,
			 struct reseq_record *record)
{
	const struct reseq_cb *cb = reseq_cb(event->packet);

	if (event->type == RESEQ_EVENT_HOLD) {
		record->reason = why_held(engine, event->flow, cb);
		trace_reseq_hold(record);
	} else if (event->type == RESEQ_EVENT_REFUSE) {
		record->reason = "limit: too many packets are waiting for the device";
		trace_reseq_discard(record);
	} else if (!event->now) {
		/* The time is zero only for an event from reseq_purge(). */
		record->reason = "reset: the queue was reset or deleted";
		trace_reseq_discard(record);
	} else if (event->type == RESEQ_EVENT_DISCARD) {
		record->held_ns = event->now - cb->since;
		record->reason = why_discarded(event->flow, event->packet);
		trace_reseq_discard(record);
	} else {
		record->held_ns = cb->charged ? event->now - cb->since : 0;
		record->reason = cb->charged && cb->outcome == RESEQ_IS_IN_ORDER ?
					 causes[engine->cause] :
					 outcomes[cb->outcome];
		trace_reseq_release(record);
	}
}

/* A gap across the wrap is told in two parts, so that a filter on the numbers finds it. */
static void trace_gap(const struct reseq_engine *engine, const struct reseq_event *event,
		      struct reseq_record *record)
{
	const struct reseq_rule *rule = event->flow->rule;
	u64 last = reseq_wire_number(rule, event->number - 1);

	record->reason = causes[engine->cause ?: RESEQ_BY_SENDER];
	record->number = reseq_wire_number(rule, event->number - event->count);
	if (record->number > last) {
		record->last = rule->max_number + rule->carrier->skips_zero;
		trace_reseq_give_up(record);
		record->number = rule->carrier->skips_zero;
	}
	record->last = last;
	trace_reseq_give_up(record);
}

static bool is_wanted(const struct reseq_event *event)
{
	switch (event->type) {
	case RESEQ_EVENT_HOLD:
		return trace_reseq_hold_enabled();
	case RESEQ_EVENT_PASS:
		return trace_reseq_release_enabled() || !event->now;
	case RESEQ_EVENT_GAP:
		return event->count;
	default:
		return event->type != RESEQ_EVENT_STRAY;
	}
}

static noinline void trace_event(struct reseq_engine *engine, const struct reseq_event *event)
{
	struct net_device *dev = container_of(engine, struct reseq_instance, engine)->dev;
	const struct reseq_rule *rule = event->flow->rule;
	struct reseq_record record = { .rule = rule->id, .path = "-" };

	strscpy(record.dev, dev->name, sizeof(record.dev));
	name_flow(&record, event->flow);
	if (event->packet) {
		const struct reseq_cb *cb = reseq_cb(event->packet);

		/* A duplicate that waits behind its original bears the number after it. */
		record.number = reseq_wire_number(
			rule, cb->number - (cb->outcome == RESEQ_IS_DUPLICATE && !cb->span));
		record.last = record.number + (cb->span ?: 1) - 1;
		if (!is_rewritten(event))
			name_path(&record, dev_net(dev), rule, event->packet);
		trace_packet(engine, event, &record);
	} else if (event->type == RESEQ_EVENT_GAP) {
		trace_gap(engine, event, &record);
	} else {
		record.number = reseq_wire_number(rule, event->number);
		record.last = record.number;
		record.reason = event->type == RESEQ_EVENT_RESYNC ?
					"restart: the sender has begun again at this number" :
					"start: the flow begins at this number";
		trace_reseq_start(&record);
	}
}

void reseq_trace(struct reseq_engine *engine, const struct reseq_event *event)
{
	if (is_wanted(event))
		trace_event(engine, event);
}
