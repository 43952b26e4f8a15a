// SPDX-License-Identifier: GPL-2.0
/*
 * Most carriers have an EtherType, a protocol or a port that is theirs alone. The others
 * match much that is not theirs, and are believed only once a flow's numbers count.
 */
#include "analysis/detect.h"

#include <stdlib.h>

#define NEAR_NUMBERS 32
#define NEAR_SECONDS 600
#define STEPS_NEEDED 2

#define USEC_PER_SEC	   1000000
#define PW_MAX_PADDED_SIZE 128

/* With the frame as the carrier's parser left it. False turns the packet down. */
typedef bool check_t(struct reseq_frame *frame, struct match *match);

/* DNS on any port: one question where RTP has its timestamp, and few answers. */
static bool check_rtp(struct reseq_frame *frame, struct match *match)
{
	const u8 *rtp = frame_read(frame, 0, 12);

	match->is_evidence = read_be16(rtp + 4) != 1 || rtp[6] || rtp[8] || rtp[10];
	return true;
}

/* It begins with seconds and microseconds. RTCP would begin with the top bit set. */
static bool check_iperf3(struct reseq_frame *frame, struct match *match)
{
	const u8 *header = frame_read(frame, 0, 12);

	match->clock = read_be32(header);
	return header[0] < 0x80 && read_be32(header + 4) < USEC_PER_SEC;
}

/* Where DetNet has twelve more bits of number, a pseudowire has a short packet's length. */
static bool check_pw(struct reseq_frame *frame, struct match *match)
{
	const u8 *entry;

	for (u32 at = 0; (entry = frame_read(frame, at, 8)); at += 4)
		if (entry[2] & 1)
			return !read_be16(entry + 4) || frame->end < PW_MAX_PADDED_SIZE;
	return false;
}

/* No session lives to send 2^48 packets. */
static bool check_wireguard(struct reseq_frame *frame, struct match *match)
{
	return match->reading.number < BIT_ULL(48);
}

/* The first that matches wins: the outermost layer first, and the least sure last. */
static const struct guess {
	const char *carrier;
	check_t *check;
	bool doubtful;
	bool any_port, own_port; /* where to look for a carrier in UDP */
} guesses[] = {
	{ .carrier = "prp" },
	{ .carrier = "hsr" },
	{ .carrier = "rtag" },
	{ .carrier = "avtp" },
	{ .carrier = "pw", .check = check_pw, .doubtful = true },
	{ .carrier = "detnet", .doubtful = true },
	{ .carrier = "icmp" },
	{ .carrier = "gre" },
	{ .carrier = "esp", .own_port = true },
	{ .carrier = "gtpu", .own_port = true },
	{ .carrier = "wireguard", .check = check_wireguard, .any_port = true },
	{ .carrier = "rtp", .check = check_rtp, .doubtful = true, .any_port = true },
	{ .carrier = "iperf3", .check = check_iperf3, .doubtful = true, .any_port = true },
};

_Static_assert(ARRAY_SIZE(guesses) <= MAX_PROBES, "a probe for each guess");

/* Any UDP payload reads as ESP, so a range of ports is no reason to leave the carrier's own. */
static const char *keep_to_own_port(struct probe *probe)
{
	struct reseq_rule *rule = &probe->rule;
	u16 port = reseq_carriers[probe->options.value[TCA_RESEQ_CARRIER]].port;

	if (port < rule->port_min || port > rule->port_max)
		return "no carrier has this port";
	rule->port_min = rule->port_max = port;
	probe->options.given &= ~(RESEQ_OPTION(PORT_MIN) | RESEQ_OPTION(PORT_MAX));
	return NULL;
}

/* Returns NULL, or why the options make no rule for this carrier. */
static const char *add_probe(struct detector *detector, const struct reseq_options *given,
			     const struct guess *guess)
{
	struct probe *probe = &detector->probes[detector->count];
	const char *complaint;

	*probe = (struct probe){ .options = *given, .guess = guess };
	if (guess)
		reseq_option_set(&probe->options, TCA_RESEQ_CARRIER,
				 reseq_carrier_find(guess->carrier));
	reseq_option_set(&probe->options, TCA_RESEQ_TIMEOUT, 0);
	reseq_option_set(&probe->options, TCA_RESEQ_BUFFER, 0);
	complaint = reseq_rule_init(&probe->rule, &probe->options);
	if (!complaint && guess && guess->own_port)
		complaint = keep_to_own_port(probe);
	if (complaint)
		return complaint;
	if (guess && guess->any_port && !reseq_option_given(given, TCA_RESEQ_PORT_MIN)) {
		probe->needs_port = true;
		probe->rule.port_min = 0;
		probe->rule.port_max = U16_MAX;
	}
	detector->count++;
	return NULL;
}

static const char *add_chosen(struct detector *detector, const struct reseq_options *given)
{
	const struct reseq_carrier *carrier = &reseq_carriers[given->value[TCA_RESEQ_CARRIER]];
	const char *complaint = add_probe(detector, given, NULL);

	if (complaint || !carrier->port || reseq_option_given(given, TCA_RESEQ_PORT_MIN))
		return complaint;
	/* Its usual port is no more than a habit, so look on the others too. */
	for (size_t i = 0; i < ARRAY_SIZE(guesses); i++)
		if (guesses[i].any_port && !strcmp(guesses[i].carrier, carrier->name))
			return add_probe(detector, given, &guesses[i]);
	return NULL;
}

/* Options narrow the search: a port to the carriers in UDP, "key id" to those with an id. */
static const char *add_guesses(struct detector *detector, const struct reseq_options *given)
{
	const char *complaint = NULL;

	if (reseq_option_given(given, TCA_RESEQ_MODULUS))
		return "modulus needs seq CARRIER";
	for (size_t i = 0; i < ARRAY_SIZE(guesses); i++)
		complaint = add_probe(detector, given, &guesses[i]);
	return detector->count ? NULL : complaint;
}

int detector_init(struct detector *detector, const struct reseq_options *given, struct error *error)
{
	const char *complaint;

	detector->count = 0;
	if (reseq_option(given, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE) != RESEQ_CARRIER_NONE)
		complaint = add_chosen(detector, given);
	else
		complaint = add_guesses(detector, given);
	return complaint ? error_set(error, "%s", complaint) : 0;
}

bool probe_matches(const struct probe *probe, const struct captured *packet, struct match *match)
{
	const struct guess *guess = probe->guess;
	struct reseq_frame frame;

	/* The copy buffers, at the end, hold nothing yet. */
	memcpy(&frame, &packet->frame, offsetof(struct reseq_frame, ip_copy));
	if (!reseq_read(&frame, &probe->rule, &match->reading))
		return false;
	match->probe = probe;
	match->ports = probe->needs_port ? frame.ports : 0;
	match->doubtful = guess && guess->doubtful;
	match->is_evidence = true;
	match->clock = 0;
	return !guess || !guess->check || guess->check(&frame, match);
}

bool detect(const struct detector *detector, const struct captured *packet, struct match *match)
{
	for (size_t i = 0; i < detector->count; i++)
		if (probe_matches(&detector->probes[i], packet, match))
			return true;
	return false;
}

/* Whether the number is new, and close to one that came before. */
static bool is_step(const struct suspect *suspect, const struct reseq_rule *rule, u64 number)
{
	bool near = false;

	for (u32 i = 0; i < suspect->count; i++) {
		u64 distance = reseq_distance(rule, suspect->arrivals[i].number, number);

		if (!distance)
			return false;
		near |= distance <= NEAR_NUMBERS || rule->max_number - distance < NEAR_NUMBERS;
	}
	return near;
}

bool suspect_add(struct suspect *suspect, const struct match *match, const struct arrival *arrival)
{
	if (suspect->count == SUSPECT_PACKETS)
		*suspect = (struct suspect){ .retried = true };
	if (match->is_evidence && llabs((s64)match->clock - suspect->clock) <= NEAR_SECONDS)
		suspect->steps += is_step(suspect, &match->probe->rule, arrival->number);
	suspect->clock = match->clock;
	suspect->arrivals[suspect->count++] = *arrival;
	/* Given enough tries, random numbers would make a few steps too. */
	return suspect->steps >= (suspect->retried ? SUSPECT_PACKETS / 2 : STEPS_NEEDED);
}
