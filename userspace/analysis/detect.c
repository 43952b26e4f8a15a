// SPDX-License-Identifier: GPL-2.0
/*
 * Most carriers have an EtherType, a protocol or a port that is theirs alone. The others
 * match much that is not theirs, and are believed only once a flow's numbers count.
 */
#include "analysis/detect.h"

#include "core/moldudp64.h"
#include "core/reading.h"
#include "options/words.h"

#define USEC_PER_SEC	   1000000
#define PW_MAX_PADDED_SIZE 128
#define SRT_MESSAGE_MASK   0x03ffffff
#define RTCP_APP	   204

/* It counts from 1 to 255 for each universe. The match is the end of "Art-Net" and the opcode. */
#define ART_NET_DMX "base udp offset 12 bits 8 id 14 2 match 4 0x4e6574000050 modulus 255"

/* With the frame as the carrier's parser left it. False turns the packet down. */
typedef bool check_t(const struct detector *detector, struct reseq_frame *frame,
		     struct match *match);

/* DNS on any port: one question where RTP has its timestamp, and few answers. */
static bool check_rtp(const struct detector *detector, struct reseq_frame *frame,
		      struct match *match)
{
	const u8 *rtp = frame_read(frame, 0, 12);

	match->is_evidence = read_be16(rtp + 4) != 1 || rtp[6] || rtp[8] || rtp[10];
	return true;
}

/* It begins with seconds and microseconds. RTCP would begin with the top bit set. */
static bool check_iperf3(const struct detector *detector, struct reseq_frame *frame,
			 struct match *match)
{
	const u8 *header = frame_read(frame, 0, 12);

	match->clock = read_be32(header);
	return header[0] < 0x80 && read_be32(header + 4) < USEC_PER_SEC;
}

/* Where DetNet has twelve more bits of number, a pseudowire has a short packet's length. */
static bool check_pw(const struct detector *detector, struct reseq_frame *frame,
		     struct match *match)
{
	const u8 *entry;

	for (u32 at = 0; (entry = frame_read(frame, at, 8)); at += 4)
		if (entry[2] & 1)
			return !read_be16(entry + 4) || frame->end < PW_MAX_PADDED_SIZE;
	return false;
}

/* WireGuard's only mark is a small type field, so also require a counter below 2^48. */
static bool check_wireguard(const struct detector *detector, struct reseq_frame *frame,
			    struct match *match)
{
	match->doubtful = !ports_among(detector->wireguard_ports, frame->ports);
	return match->reading.number < BIT_ULL(48);
}

/* Its session is text, and its messages fit in the packet, as far as they were captured. */
static bool check_moldudp64(const struct detector *detector, struct reseq_frame *frame,
			    struct match *match)
{
	u32 at = RESEQ_MOLD_HEADER_LEN, left = match->reading.span;
	const u8 *bytes = frame_read(frame, 0, RESEQ_MOLD_SESSION_LEN);

	for (u32 i = 0; i < RESEQ_MOLD_SESSION_LEN; i++)
		if (bytes[i] < ' ' && (bytes[i] || !i))
			return false;
	for (; left && (bytes = frame_read(frame, at, 2)); left--)
		at += 2 + read_be16(bytes);
	return match->reading.number < BIT_ULL(48) &&
	       (frame->fragment || at + 2 * left <= frame_left(frame));
}

/* With no handshake to go by: live SRT has a message in each packet, and numbers those too. */
static bool check_srt(const struct detector *detector, struct reseq_frame *frame,
		      struct match *match)
{
	u32 word = read_be32(frame_read(frame, 4, 4));

	match->doubtful = !ports_among(detector->srt_ports, frame->ports);
	/* A parity packet has no message number. */
	match->is_evidence = match->reading.span;
	match->clock = (match->reading.number - word) & SRT_MESSAGE_MASK;
	return !match->doubtful || (word >> 30 == 3 && match->reading.key.id);
}

/* The carriers are tried in this order: the outermost layer first, and the least certain last. */
static const struct guess {
	const char *carrier;
	const char *words; /* for a protocol that "raw" reads */
	check_t *check;
	bool doubtful;
	bool any_port, own_port; /* where to look for a carrier in UDP */
} guesses[] = {
	{ .carrier = "prp" },
	{ .carrier = "hsr" },
	{ .carrier = "rtag" },
	{ .carrier = "macsec" },
	{ .carrier = "avtp" },
	{ .carrier = "sv" },
	{ .carrier = "goose" },
	{ .carrier = "pw", .check = check_pw, .doubtful = true },
	{ .carrier = "detnet", .doubtful = true },
	{ .carrier = "tcp" },
	{ .carrier = "icmp" },
	{ .carrier = "gre" },
	{ .carrier = "esp", .own_port = true },
	{ .carrier = "gtpu", .own_port = true },
	{ .carrier = "wireguard", .check = check_wireguard, .any_port = true },
	{ .carrier = "raw", .words = ART_NET_DMX, .doubtful = true, .any_port = true },
	{ .carrier = "moldudp64", .check = check_moldudp64, .doubtful = true, .any_port = true },
	{ .carrier = "rtp", .check = check_rtp, .doubtful = true, .any_port = true },
	{ .carrier = "srt", .check = check_srt, .doubtful = true, .any_port = true },
	{ .carrier = "openvpn", .doubtful = true, .any_port = true },
	{ .carrier = "iperf3", .check = check_iperf3, .doubtful = true, .any_port = true },
};

/* It is RTP until more is known: see rist.c. */
static const struct guess rist_guess = { .carrier = "rist", .any_port = true };

_Static_assert(ARRAY_SIZE(guesses) <= MAX_PROBES, "a probe for each guess");

/* Any UDP payload reads as ESP, so a range of ports is no reason to leave the carrier's own. */
static const char *keep_to_own_port(struct probe *probe)
{
	u16 port = probe->rule.carrier->port;

	if (!reseq_rule_has_port(&probe->rule, port * 0x10001U))
		return "no carrier has this port";
	probe->options.given &= ~RESEQ_PORT_OPTIONS;
	return NULL;
}

static const char *make_rule(struct reseq_rule *rule, const struct probe *probe, u64 timeout,
			     u64 left_out)
{
	struct reseq_options options = probe->options;

	if (probe->needs_port)
		reseq_options_set_ports(&options, &(struct reseq_port_range){ 0, U16_MAX }, 1);
	reseq_option_set(&options, TCA_RESEQ_TIMEOUT, timeout);
	reseq_option_set(&options, TCA_RESEQ_BUFFER, 0);
	options.given &= ~left_out;
	return reseq_rule_init(rule, &options);
}

/* Returns NULL, or why the options make no rule for this carrier. */
static const char *init_probe(struct probe *probe, const struct reseq_options *given,
			      const struct guess *guess, u32 bit)
{
	const char *complaint;

	*probe = (struct probe){ .options = *given, .guess = guess, .bit = bit };
	if (guess)
		reseq_option_set(&probe->options, TCA_RESEQ_CARRIER,
				 reseq_carrier_find(guess->carrier));
	if (guess && guess->words)
		options_parse_text(&probe->options, guess->words, &(struct error){});
	probe->needs_port =
		guess && guess->any_port && !reseq_option_given(given, TCA_RESEQ_PORT_MIN);
	complaint = make_rule(&probe->rule, probe, RESEQ_MAX_TIMEOUT, 0);
	if (!complaint && guess && guess->own_port)
		complaint = keep_to_own_port(probe);
	if (complaint)
		return complaint;
	make_rule(&probe->rule, probe, 0, PROBE_PATH_OPTIONS | RESEQ_RELEASE_OPTIONS);
	make_rule(&probe->reader, probe, 0,
		  PROBE_PATH_OPTIONS | RESEQ_RELEASE_OPTIONS | RESEQ_OPTION(KEY));
	probe->judging = probe->rule;
	probe->judging.start = TC_RESEQ_START_FIRST;
	probe->judging.never_drop = probe->judging.late_pass = probe->judging.overflow_flush = true;
	/* Only a rule that adapts reads TCP's timestamps. */
	probe->reader.least_timeout = 1;
	return NULL;
}

/* A stream may come on legs that "key auto" keeps apart, as in SMPTE 2022-7 and 802.1CB. */
static void add_by_id(struct detector *detector, struct probe *probe)
{
	struct reseq_options options = probe->options;
	struct probe *variant = &detector->variants[detector->variant_count];

	if (reseq_option(&options, TCA_RESEQ_KEY, TC_RESEQ_KEY_AUTO) != TC_RESEQ_KEY_AUTO)
		return;
	reseq_option_set(&options, TCA_RESEQ_KEY, TC_RESEQ_KEY_ID);
	if (init_probe(variant, &options, probe->guess, probe->bit) ||
	    variant->rule.key_fields == probe->rule.key_fields)
		return;
	probe->by_id = variant;
	detector->variant_count++;
}

static const char *add_probe(struct detector *detector, const struct reseq_options *given,
			     const struct guess *guess)
{
	struct probe *probe = &detector->probes[detector->count];
	const char *complaint = init_probe(probe, given, guess, BIT(detector->count));

	if (complaint)
		return complaint;
	detector->count++;
	add_by_id(detector, probe);
	if (guess && probe_is(probe, "rtp")) {
		struct probe *rist = &detector->variants[detector->variant_count++];

		init_probe(rist, given, &rist_guess, probe->bit);
		add_by_id(detector, rist);
		detector->rist = rist;
	}
	return NULL;
}

static const char *add_chosen(struct detector *detector, const struct reseq_options *given)
{
	const struct reseq_carrier *carrier = &reseq_carriers[given->value[TCA_RESEQ_CARRIER]];
	bool has_port = reseq_option_given(given, TCA_RESEQ_PORT_MIN);
	const struct guess *guess = NULL;

	detector->chosen = carrier->name;
	for (size_t i = 0; i < ARRAY_SIZE(guesses); i++)
		if (guesses[i].any_port && !guesses[i].words &&
		    !strcmp(guesses[i].carrier, carrier->name))
			guess = &guesses[i];
	/* Some of OpenVPN's ciphers leave no number, whatever the user believes. */
	if (!strcmp(carrier->name, "openvpn") || (carrier->needs_port && !has_port))
		return add_probe(detector, given, guess);
	if (!guess || !carrier->port || has_port)
		return add_probe(detector, given, NULL);
	/* This carrier often runs on other ports than its usual one, so look on those too. */
	return add_probe(detector, given, NULL) ?: add_probe(detector, given, guess);
}

/* Options narrow the search: a port to the carriers that have one, "key id" to those with an id. */
static const char *add_guesses(struct detector *detector, const struct reseq_options *given)
{
	const char *complaint = NULL;

	if (reseq_option_given(given, TCA_RESEQ_MODULUS))
		return "modulus needs seq CARRIER";
	for (size_t i = 0; i < ARRAY_SIZE(guesses); i++)
		if (strcmp(guesses[i].carrier, "tcp") ||
		    reseq_option(given, TCA_RESEQ_KEY, TC_RESEQ_KEY_AUTO) == TC_RESEQ_KEY_AUTO)
			complaint = add_probe(detector, given, &guesses[i]);
	return detector->count ? NULL : complaint;
}

int detector_init(struct detector *detector, const struct reseq_options *given, struct error *error)
{
	const char *complaint;

	memset(detector, 0, sizeof(*detector));
	if (reseq_option(given, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE) != RESEQ_CARRIER_NONE)
		complaint = add_chosen(detector, given);
	else
		complaint = add_guesses(detector, given);
	return complaint ? error_set(error, "%s", complaint) : 0;
}

/* The detector's own, which it may change. */
static struct probe *own_probe(struct detector *detector, const struct probe *probe)
{
	for (size_t i = 0; i < detector->count; i++)
		if (probe == &detector->probes[i])
			return &detector->probes[i];
	return &detector->variants[probe - detector->variants];
}

/* Allows twice the measured lag, as headroom. */
bool detector_allow_lag(struct detector *detector, const struct probe *probe, u64 numbers, u64 time)
{
	struct probe *own = own_probe(detector, probe);
	u64 window = min(2 * numbers, min(probe->rule.max_number / 2, (u64)S32_MAX));
	u64 idle = 2 * min(time, RESEQ_MAX_TIMEOUT);
	bool needs_window = numbers > probe->rule.window && window > probe->rule.window;
	bool needs_idle = idle > probe->rule.idle;

	if (needs_window)
		own->rule.window = own->judging.window = window;
	if (needs_idle)
		own->rule.idle = own->judging.idle = idle;
	own->is_widened |= needs_window;
	return needs_window || needs_idle;
}

void detector_set_modulus(struct detector *detector, u64 modulus)
{
	struct reseq_options options = detector->probes->options;
	struct reseq_rule rule;

	reseq_option_set(&options, TCA_RESEQ_MODULUS, modulus);
	/* Another of the given options, such as "window", may not fit so few numbers. */
	if (make_rule(&rule, &(struct probe){ .options = options }, RESEQ_MAX_TIMEOUT, 0))
		return;
	detector->count = detector->variant_count = 0;
	add_probe(detector, &options, NULL);
}

static bool probe_reads(const struct probe *probe, const struct captured *packet,
			struct match *match)
{
	/* The copy buffers, at the end, hold nothing yet. */
	memcpy(&match->frame, &packet->frame, offsetof(struct reseq_frame, ip_copy));
	match->frame.ports = 0;
	match->probe = probe;
	return reseq_read(&match->frame, &probe->reader, &match->reading);
}

static bool is_plausible(const struct detector *detector, struct match *match)
{
	const struct guess *guess = match->probe->guess;

	match->doubtful = guess && guess->doubtful;
	match->is_evidence = true;
	match->clock = 0;
	return !guess || !guess->check || guess->check(detector, &match->frame, match);
}

bool probe_matches(const struct detector *detector, const struct probe *probe,
		   const struct captured *packet, struct match *match)
{
	return probe_reads(probe, packet, match) && is_plausible(detector, match);
}

/* Its type and subtype are zero, and it begins with version 4 or 5 and no cipher or AES. */
static bool is_srt_handshake(struct reseq_frame *frame)
{
	const u8 *word = frame_read(frame, 0, 4);

	if (!word || read_be32(word) != 0x80000000 || frame_left(frame) < 64)
		return false;
	word = frame_read(frame, 16, 8);
	return word && (read_be32(word) | 1) == 5 && read_be16(word + 4) <= 4;
}

/* An initiation or a response, each of which has one length. */
static bool is_wireguard_handshake(struct reseq_frame *frame)
{
	const u8 *type = frame_read(frame, 0, 4);

	return type && ((read_be32(type) == 0x01000000 && frame_left(frame) == 148) ||
			(read_be32(type) == 0x02000000 && frame_left(frame) == 92));
}

/* A compound packet, in which one part is named for RIST. */
static bool is_rist_rtcp(struct reseq_frame *frame)
{
	const u8 *part;

	for (u32 at = 0; (part = frame_read(frame, at, 4)); at += 4 + 4 * read_be16(part + 2)) {
		const u8 *name = part[1] == RTCP_APP ? frame_read(frame, at + 8, 4) : NULL;

		if (part[0] >> 6 != 2 || part[1] < 200 || part[1] > 207)
			return false;
		if (name && !memcmp(name, "RIST", 4))
			return true;
	}
	return false;
}

static void learn_ports(struct detector *detector, const struct captured *packet)
{
	struct reseq_frame frame = packet->frame;

	if (!frame_enter_ip(&frame) || !frame_enter_udp(&frame, 0, U16_MAX))
		return;
	if (is_srt_handshake(&frame)) {
		port_add(detector->srt_ports, lasting_port(frame.ports));
	} else if (is_wireguard_handshake(&frame)) {
		port_add(detector->wireguard_ports, lasting_port(frame.ports));
	} else if (is_rist_rtcp(&frame)) {
		/* The receiver listens for RTCP on the odd port after the stream's. */
		for (u32 ports = frame.ports; ports; ports >>= 16)
			if (ports & 1)
				port_add(detector->rist_ports, ports - 1);
	}
}

bool detect(struct detector *detector, const struct captured *packet, struct match *match,
	    struct takers *takers)
{
	bool found = false;
	struct match later;

	*takers = (struct takers){};
	learn_ports(detector, packet);
	for (size_t i = 0; i < detector->count; i++) {
		const struct probe *probe = &detector->probes[i];
		struct match *attempt = found ? &later : match;

		if (!probe_reads(probe, packet, attempt))
			continue;
		takers->bits |= probe->bit;
		takers->ports |= probe_is_mpls(probe) ? (u16)attempt->reading.key.id * 0x10001U :
							attempt->frame.ports;
		found = found || is_plausible(detector, match);
	}
	return found;
}
