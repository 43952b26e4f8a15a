// SPDX-License-Identifier: GPL-2.0
#include "replay/replay.h"

#include <stdlib.h>

#include "core/reading.h"
#include "analysis/measuring.h"

/* Roughly what an sk_buff takes beyond its data, for a memory_limit. */
#define SKB_OVERHEAD 768

struct replay_packet {
	struct reseq_host_packet host;
	u32 caplen, len;
	u8 data[];
};

int replay_init(struct replay *replay, const struct reseq_options *options,
		const struct selector *selector, struct error *error)
{
	u32 flows = reseq_option(options, TCA_RESEQ_FLOWS, RESEQ_DEFAULT_FLOWS);
	const char *complaint;

	*replay = (struct replay){ .options = *options, .selector = *selector };
	devices_number_paths(&replay->devices, &replay->options);
	complaint = reseq_rule_init(&replay->rule, &replay->options);
	if (complaint)
		return error_set(error, "%s", complaint);
	if (selector_check(selector, options, error))
		return -1;
	replay->selects = !selector_is_empty(selector);
	replay->counts_resent = carrier_retransmits(replay->rule.carrier);
	replay->memory = xcalloc(1, reseq_engine_size(flows));
	reseq_engine_init(&replay->engine, replay->memory, flows);
	if (reseq_rule_needs_extras(&replay->rule)) {
		replay->extras = xcalloc(1, reseq_extras_size(flows));
		reseq_engine_add_extras(&replay->engine, replay->extras);
	}
	replay->engine.ready.limit = reseq_option(options, TCA_RESEQ_LIMIT, RESEQ_DEFAULT_LIMIT);
	replay->engine.memory_limit = reseq_option(options, TCA_RESEQ_MEMORY_LIMIT, U32_MAX);
	return 0;
}

static void write_ready(struct replay *replay)
{
	struct pcap_pkthdr header = { .ts = { replay->now / NSEC_PER_SEC,
					      replay->now % NSEC_PER_SEC } };
	struct replay_packet *packet;

	while ((packet = (struct replay_packet *)reseq_take_discarded(&replay->engine)))
		free(packet);
	while ((packet = (struct replay_packet *)reseq_dequeue(&replay->engine))) {
		header.caplen = packet->caplen;
		header.len = packet->len;
		pcap_dump((u8 *)replay->dumper, &header, packet->data);
		replay->written++;
		free(packet);
	}
}

/* One deadline at a time, so that each packet is stamped with its own. */
static void expire(struct replay *replay, u64 now)
{
	while (reseq_deadline(&replay->engine) < now) {
		replay->now = reseq_deadline(&replay->engine);
		reseq_timeout(&replay->engine);
		write_ready(replay);
	}
}

static struct replay_packet *copy_packet(const struct link_layer *link,
					 const struct captured *captured, bool untag)
{
	struct replay_packet *packet = must_have(malloc(sizeof(*packet) + captured->caplen));
	u32 removed = untag ? RESEQ_RTAG_LEN : 0;

	memcpy(packet->data, captured->data, captured->caplen);
	if (untag)
		link_layer_untag(link, captured, packet->data);
	packet->caplen = captured->caplen - removed;
	packet->len = captured->len - removed;
	packet->host.len = captured->size;
	packet->host.device = 0;
	packet->host.sender = 0;
	return packet;
}

static void enqueue(struct replay *replay, const struct source *source,
		    const struct captured *captured)
{
	bool limited = reseq_option_given(&replay->options, TCA_RESEQ_MEMORY_LIMIT);
	struct reseq_frame frame = captured->frame;
	struct reseq_reading reading;
	bool numbered = (!replay->selects || selector_matches(&replay->selector, &frame)) &&
			reseq_read(&frame, &replay->rule, &reading);
	struct replay_packet *packet =
		copy_packet(&source->link, captured, numbered && replay->rule.untag);
	enum reseq_verdict verdict;

	packet->host.cost = limited ? min(captured->size, RESEQ_MAX_BYTES) + SKB_OVERHEAD : 1;
	if (numbered) {
		if (replay->rule.path_by == TC_RESEQ_PATH_BY_DEV)
			packet->host.device =
				devices_find(&replay->devices, source, captured->interface);
		verdict = reseq_arrive(&replay->engine, &replay->rule, &reading,
				       &packet->host.packet, captured->time);
	} else {
		other_traffic_add(&replay->others, captured, false);
		verdict = reseq_pass(&replay->engine, &packet->host.packet);
	}
	if (verdict != RESEQ_READY && verdict != RESEQ_HELD)
		free(packet);
}

static int count_resent(struct replay *replay, struct traffic *traffic, struct error *error)
{
	struct measurement measurement = {};
	int result = traffic_finish(traffic, error) ?:
			     measurement_make(&measurement, traffic, false, error);

	for (size_t i = 0; i < measurement.flow_count; i++) {
		const struct reordering *order = &measurement.flows[i]->order;

		replay->resent += order->resent;
		replay->overtaken += order->reordered;
		replay->rto = max(replay->rto, order->rto);
	}
	measurement_free(&measurement);
	return result;
}

/* @traffic, unless it is NULL, is given each packet too. */
static int play(struct replay *replay, struct source *source, FILE *out, struct traffic *traffic,
		struct error *error)
{
	pcap_t *format = must_have(pcap_open_dead_with_tstamp_precision(
		pcap_datalink(source->pcap), pcap_snapshot(source->pcap),
		PCAP_TSTAMP_PRECISION_NANO));
	struct captured captured;
	int result = 0;

	/* A dumper is its stream and no more, so it needs no closing of its own. */
	replay->dumper = pcap_dump_fopen(format, out);
	if (!replay->dumper)
		error_format(error, "cannot begin the output: %s", pcap_geterr(format));
	pcap_close(format);
	if (!replay->dumper)
		return -1;

	while (!ferror(out) && (result = source_next(source, &captured, error)) > 0) {
		expire(replay, captured.time);
		replay->now = captured.time;
		enqueue(replay, source, &captured);
		write_ready(replay);
		if (traffic)
			traffic_add(traffic, source, &captured);
	}
	expire(replay, RESEQ_NEVER);
	return min(result, 0);
}

int replay_run(struct replay *replay, struct source *source, FILE *out, struct error *error)
{
	struct traffic traffic;
	int result;

	if (!replay->counts_resent)
		return play(replay, source, out, NULL, error);
	if (traffic_init(&traffic, &replay->options, &replay->selector, error))
		return -1;
	result =
		play(replay, source, out, &traffic, error) ?: count_resent(replay, &traffic, error);
	traffic_free(&traffic);
	return result;
}

void replay_free(struct replay *replay)
{
	free(replay->extras);
	free(replay->memory);
}
