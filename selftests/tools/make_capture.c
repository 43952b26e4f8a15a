// SPDX-License-Identifier: GPL-2.0
/*
 * make_capture [SETTING...] [TIME:NUMBER[,SETTING...]...] >FILE
 *
 * Writes a capture with a packet for each TIME, in milliseconds. A SETTING that stands alone
 * holds for all that follow; the first group below must come before any packet.
 *
 *	link=ether|raw|null|sll|sll2|wifi snap=N pcapng interfaces=N big-endian microseconds
 *	seq=CARRIER size=N flow=N id=N to=N interface=N outgoing payload=HEX
 *	leg=N port=N vlans=N ipv6 resent syn data=N fragment_size=N ... (traffic/frames.h)
 *	flows=N period=MS skew=MS slow=PER_MILLE loss=PER_MILLE
 *
 * The last group is for the word paths=N, which writes N packets of flows that take turns
 * and that each cross a fast or a slow path, and for noise=N, which writes N random ones.
 * The word - stands for the words on standard input.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "traffic/capture_maker.h"
#include "traffic/random.h"

static struct capture_maker maker;
static u32 flows = 1, slow = 100, loss = 1;
static u64 period = NSEC_PER_MSEC, skew = 5 * NSEC_PER_MSEC;

static u64 from_ms(const char *text)
{
	return llround(strtod(text, NULL) * NSEC_PER_MSEC);
}

static void add(const struct made_packet *packet)
{
	static bool begun;

	if (!begun)
		capture_begin(&maker);
	begun = true;
	if (packet)
		capture_add(&maker, packet);
}

/* Whether packet @index is one of @per_mille, by a die of its own. */
static bool is_among(u64 index, u64 die, u32 per_mille)
{
	u64 seed = index * 2 + die;

	return random_below(&seed, 1000) < per_mille;
}

static u64 next_on_path(u64 index, u64 count, bool is_slow)
{
	while (index < count && (is_among(index, 0, slow) != is_slow || is_among(index, 1, loss)))
		index++;
	return index;
}

/* Each path keeps its order. The slow one's delay swells up to the skew, and ebbs again. */
static void add_paths(struct made_packet packet, u64 count)
{
	u64 next[2] = { next_on_path(0, count, false), next_on_path(0, count, true) };

	while (next[0] < count || next[1] < count) {
		double swell = (1 - cos(next[1] * period / (8.0 * skew))) / 2;
		u64 times[2] = { next[0] * period, next[1] * period + llround(skew * swell) };
		bool path = next[0] == count || (next[1] < count && times[1] < times[0]);

		packet.time = times[path];
		packet.flow = next[path] % flows;
		packet.frame.number = 1 + next[path] / flows;
		add(&packet);
		next[path] = next_on_path(next[path] + 1, count, path);
	}
}

/* As encrypted traffic looks. */
static void add_noise(struct made_packet packet, u64 count)
{
	char payload[33];
	u64 seed = 1;

	packet.frame.payload = payload;
	for (u64 i = 0; i < count; i++) {
		u64 first = random_next(&seed);

		snprintf(payload, sizeof(payload), "%016llx%016llx", first, random_next(&seed));
		packet.time = i * period;
		add(&packet);
	}
}

static void set(struct made_packet *packet, char *word)
{
	struct frame_spec spec = packet->frame;
	char *value = word, *name;
	u64 number;
	bool known = false;

	/* It takes what it does not know for a carrier's name. */
	frame_spec_word(&spec, word);
	if (spec.carrier != word) {
		packet->frame = spec;
		return;
	}
	name = strsep(&value, "=");
	number = value ? strtoull(value, NULL, 0) : 1;

#define SETTING(text, action)      \
	if (!strcmp(name, text)) { \
		known = true;      \
		action;            \
	}
	SETTING("link", maker.link = value)
	SETTING("snap", maker.snap = number)
	SETTING("pcapng", maker.pcapng = true)
	SETTING("interfaces", (maker.interfaces = min(number, 10), maker.pcapng = true))
	SETTING("big-endian", maker.big_endian = true)
	SETTING("microseconds", maker.microseconds = true)
	SETTING("seq", packet->frame.carrier = value ?: "")
	SETTING("size", packet->frame.len = min(number, FRAME_MAX_DATAGRAM))
	SETTING("flow", packet->flow = number)
	SETTING("id", (packet->frame.stream = number, packet->keep_id = true))
	SETTING("to", packet->to = number)
	SETTING("interface", packet->interface = number)
	SETTING("outgoing", packet->outgoing = true)
	SETTING("payload", packet->frame.payload = value)
	SETTING("flows", flows = max(number, 1))
	SETTING("period", period = from_ms(value ?: ""))
	SETTING("skew", skew = from_ms(value ?: ""))
	SETTING("slow", slow = number)
	SETTING("loss", loss = number)
	SETTING("paths", add_paths(*packet, number))
	SETTING("noise", add_noise(*packet, number))
	if (!known) {
		fprintf(stderr, "make_capture: unknown setting '%s'\n", name);
		exit(EXIT_FAILURE);
	}
}

static void add_listed(struct made_packet packet, char *word)
{
	packet.time = from_ms(strsep(&word, ":"));
	packet.frame.number = strtoull(strsep(&word, ",") ?: "", NULL, 0);
	while (word)
		set(&packet, strsep(&word, ","));
	add(&packet);
}

static void take_word(struct made_packet *packet, char *word)
{
	if (strchr(word, ':'))
		add_listed(*packet, word);
	else
		set(packet, word);
}

int main(int argc, char **argv)
{
	struct made_packet packet = { .frame = { .carrier = "rtp", .len = 100 } };
	char *word;

	maker.out = stdout;
	for (int i = 1; i < argc; i++) {
		if (strcmp(argv[i], "-"))
			take_word(&packet, argv[i]);
		else /* Settings point into the words, so these are never freed. */
			while (scanf("%ms", &word) == 1)
				take_word(&packet, word);
	}
	add(NULL);
	return fflush(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
