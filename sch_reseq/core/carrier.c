// SPDX-License-Identifier: GPL-2.0
/* A function and a table row for each carrier. */
#include "carrier.h"

#include "iec61850.h"
#include "moldudp64.h"
#include "renumber.h"

#define ETHERTYPE_RTAG	  0xf1c1
#define ETHERTYPE_ERSPAN2 0x88be
#define ETHERTYPE_ERSPAN3 0x22eb
#define TCP_HEADER_LEN	  20
#define WIREGUARD_DATA	  4
#define MAX_MPLS_LABELS	  16

static bool read_nothing(const u8 *header, struct reseq_frame *frame, const struct reseq_rule *rule,
			 struct reseq_reading *reading)
{
	return false;
}

static bool read_rtp(const u8 *rtp, struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading)
{
	/*
	 * The version has told RTP from STUN, DTLS and ZRTP (RFC 7983). These types are RTCP (RFC
	 * 5761).
	 */
	if (rtp[1] >= 192 && rtp[1] <= 223)
		return false;
	/* A fourth of all DNS messages begin as RTP does. */
	if (!rule->port_min && ports_match(frame->ports, RESEQ_DNS_PORT, RESEQ_DNS_PORT))
		return false;
	reading->number = read_be16(rtp + 2);
	reading->key.id = read_be32(rtp + 8);
	return true;
}

static bool read_rist(const u8 *rtp, struct reseq_frame *frame, const struct reseq_rule *rule,
		      struct reseq_reading *reading)
{
	if (!read_rtp(rtp, frame, rule, reading))
		return false;
	if (reading->key.id & 1)
		reading->flags = RESEQ_RESENT;
	reading->key.id &= ~1ULL;
	return true;
}

static bool read_srt(const u8 *srt, struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading)
{
	enum {
		RETRANSMITTED = 0x04000000,
		MESSAGE_NUMBER = 0x03ffffff
	};
	u32 word = read_be32(srt + 4);

	if (word & RETRANSMITTED)
		reading->flags = RESEQ_RESENT;
	reading->number = read_be32(srt);
	/* A parity packet of the FEC filter bears the number of the data packet that it follows. */
	if (unlikely(!(word & MESSAGE_NUMBER))) {
		reading->number = (reading->number + 1) & S32_MAX;
		reading->span = 0;
	}
	reading->key.id = read_be32(srt + 12);
	return true;
}

/*
 * OpenVPN 2.7 may put a 16-bit epoch and a 48-bit counter where a 32-bit number was, and no packet
 * says which it has. A @word that could be an epoch and the top of a counter is taken for that,
 * unless the flow's own numbers have reached it.
 */
static noinline void read_openvpn_epoch(struct reseq_frame *frame, u32 at, u32 word,
					struct reseq_reading *reading)
{
	const u8 *counter = frame_read(frame, at + 4, 4);

	if (!counter)
		return;
	/*
	 * Each epoch counts from 1 again. Its offset puts the new numbers so far below the old ones
	 * that they count as a restart.
	 */
	reading->number = (u32)(read_be32(counter) - (((word >> 16) - 1) << 24));
	reading->other_number = word;
	reading->flags = RESEQ_AMBIGUOUS;
}

static bool read_openvpn(const u8 *header, struct reseq_frame *frame, const struct reseq_rule *rule,
			 struct reseq_reading *reading)
{
	enum {
		DATA_V1 = 6,
		DATA_V2 = 9
	};
	u8 opcode = header[0] >> 3;
	u32 at = opcode == DATA_V2 ? 4 : 1, word = read_be32(header + at);

	/* The key id, and in version 2 the peer id after it */
	reading->key.id = read_be32(header) & (opcode == DATA_V2 ? 0x07ffffff : 0x07000000);
	reading->number = word;
	if (unlikely((u16)word <= 1 && word >> 16))
		read_openvpn_epoch(frame, at, word, reading);
	return opcode == DATA_V1 || opcode == DATA_V2;
}

/* Senders put the timestamp first, as RFC 7323's appendix A suggests. */
static void read_tcp_timestamp(struct reseq_frame *frame, struct reseq_reading *reading)
{
	const u8 *option = frame_read(frame, TCP_HEADER_LEN, 8);

	if (!option || read_be32(option) != 0x0101080a)
		return;
	reading->flags |= RESEQ_STAMPED;
	reading->stamp = read_be32(option + 4);
}

static bool read_tcp(const u8 *tcp, struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading)
{
	u32 header_len = (tcp[12] >> 4) * 4;
	bool fin = tcp[13] & 1, syn = tcp[13] & 2, rst = tcp[13] & 4;

	frame->ports = read_be32(tcp);
	/* A fragment does not say how many bytes its segment has. */
	if (frame->type != RESEQ_PROTO_TCP || frame->fragment || header_len < TCP_HEADER_LEN ||
	    header_len > frame_left(frame) || !reseq_rule_has_port(rule, frame->ports))
		return false;
	reading->number = read_be32(tcp + 4);
	reading->span = frame_left(frame) - header_len + syn + fin;
	reading->flags = syn * RESEQ_SYN | fin * RESEQ_FIN | rst * RESEQ_RST;
	if (header_len >= TCP_HEADER_LEN + 12)
		read_tcp_timestamp(frame, reading);
	/* A pure ACK uses no sequence numbers, so it is not ordered. */
	return reading->span || rst;
}

static bool read_iperf3(const u8 *header, struct reseq_frame *frame, const struct reseq_rule *rule,
			struct reseq_reading *reading)
{
	const u8 *low_half;

	reading->number = read_be32(header + 8);
	if (reading->number)
		return true;
	/* iperf3 counts from 1, so a zero is the high half of a 64-bit counter. */
	low_half = frame_read(frame, 12, 4);
	if (low_half)
		reading->number = read_be32(low_half);
	return true;
}

static bool is_echo(const struct reseq_frame *frame, u8 type)
{
	if (frame->ipv6)
		return frame->type == RESEQ_PROTO_ICMPV6 && (type == 128 || type == 129);
	return frame->type == RESEQ_PROTO_ICMP && (type == 8 || type == 0);
}

static bool read_icmp(const u8 *icmp, struct reseq_frame *frame, const struct reseq_rule *rule,
		      struct reseq_reading *reading)
{
	if (!is_echo(frame, icmp[0]))
		return false;
	frame->type = icmp[0];
	reading->number = read_be16(icmp + 6);
	reading->key.id = read_be16(icmp + 4);
	return true;
}

/* The R-TAG and the HSR tag are alike: 16 other bits, the number, the next EtherType. */
static bool read_tag(const u8 *tag, struct reseq_frame *frame, u16 type,
		     struct reseq_reading *reading)
{
	reading->number = read_be16(tag + 2);
	return frame->has_macs && frame->type == type;
}

static bool read_rtag(const u8 *tag, struct reseq_frame *frame, const struct reseq_rule *rule,
		      struct reseq_reading *reading)
{
	/* An OAM frame is marked as in DetNet (RFC 9546), and has a sequence of its own. */
	return read_tag(tag, frame, ETHERTYPE_RTAG, reading) && tag[0] >> 4 != 1;
}

static bool read_hsr(const u8 *tag, struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading)
{
	/* Version 0 has the EtherType of PRP's supervision frames, whose tag begins with 1. */
	if (read_tag(tag, frame, ETH_P_PRP, reading))
		return (read_be16(tag) & 0xfff) != 1;
	return read_tag(tag, frame, ETH_P_HSR, reading);
}

static bool read_macsec(const u8 *tag, struct reseq_frame *frame, const struct reseq_rule *rule,
			struct reseq_reading *reading)
{
	enum {
		VERSION = 0x80,
		HAS_SCI = 0x20,
		ASSOCIATION = 0x03
	};
	bool has_sci = tag[0] & HAS_SCI;
	const u8 *sci;

	if (!frame->has_macs || frame->type != ETH_P_MACSEC || tag[0] & VERSION)
		return false;
	frame->type = tag[0] & ASSOCIATION;
	reading->number = read_be32(tag + 2);
	sci = has_sci ? frame_read(frame, 6, 8) : frame_read_mac(frame, true);
	if (!sci)
		return false;
	/* If the tag has no SCI, it consists of the source address and port 1. */
	reading->key.id =
		has_sci ? read_number(sci, 8, false) : read_number(sci, ETH_ALEN, false) << 16 | 1;
	return true;
}

static bool read_prp(const u8 *header, struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading)
{
	u32 size = frame_left(frame);
	const u8 *trailer = frame->has_macs && size >= 6 ? frame_read(frame, size - 6, 6) : NULL;

	if (!trailer || read_be16(trailer + 4) != ETH_P_PRP ||
	    (read_be16(trailer + 2) ^ size) & 0xfff)
		return false;
	reading->number = read_be16(trailer);
	return true;
}

static bool read_avtp(const u8 *avtp, struct reseq_frame *frame, const struct reseq_rule *rule,
		      struct reseq_reading *reading)
{
	/* A stream's subtype, a valid stream id, and version 0 */
	if (frame->type != ETH_P_TSN || avtp[0] >= 0x80 || avtp[1] >> 4 != 8)
		return false;
	reading->number = avtp[2];
	reading->key.id = read_number(avtp + 4, 8, false);
	return true;
}

/* Reads the word after the bottom label, if its first nibble marks a control word. */
static bool read_control_word(struct reseq_frame *frame, struct reseq_reading *reading)
{
	if (frame->type != ETH_P_MPLS_UC && frame->type != ETH_P_MPLS_MC)
		return false;
	for (u32 label = 0; label < MAX_MPLS_LABELS; label++) {
		const u8 *entry = frame_read(frame, 4 * label, 8);

		if (!entry)
			return false;
		if (entry[2] & 1) {
			reading->number = read_be32(entry + 4);
			reading->key.id = read_be32(entry) >> 12;
			return !(entry[4] >> 4);
		}
	}
	return false;
}

static bool read_pw(const u8 *header, struct reseq_frame *frame, const struct reseq_rule *rule,
		    struct reseq_reading *reading)
{
	if (!read_control_word(frame, reading))
		return false;
	/* RFC 4385: zero means that the sender does not number its packets. */
	reading->number &= 0xffff;
	return reading->number;
}

static bool read_detnet(const u8 *header, struct reseq_frame *frame, const struct reseq_rule *rule,
			struct reseq_reading *reading)
{
	return read_control_word(frame, reading);
}

static bool read_gre(const u8 *gre, struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading)
{
	enum {
		CHECKSUM = 0x80,
		ROUTING = 0x40,
		KEY = 0x20,
		SEQUENCE = 0x10,
		VERSION = 0x07
	};
	u16 payload = read_be16(gre + 2);
	u32 at;

	if (frame->type != RESEQ_PROTO_GRE || (gre[0] & (ROUTING | SEQUENCE)) != SEQUENCE ||
	    (gre[1] & VERSION) > 1)
		return false;
	at = 4 + (gre[0] & CHECKSUM ? 4 : 0) + (gre[0] & KEY ? 4 : 0);
	gre = frame_read(frame, 0, at + 4);
	if (!gre)
		return false;
	reading->number = read_be32(gre + at);
	reading->key.id = gre[0] & KEY ? read_be32(gre + at - 4) : 0;
	/* In PPTP, version 1, the key's high half is a length. */
	if (gre[1] & VERSION)
		reading->key.id &= 0xffff;
	if (payload != ETHERTYPE_ERSPAN2 && payload != ETHERTYPE_ERSPAN3)
		return true;
	/* Each ERSPAN session counts for itself, and has its id where a tunnel has a key. */
	gre = frame_read(frame, at + 4, 4);
	if (gre)
		reading->key.id = reading->key.id << 10 | (read_be16(gre + 2) & 0x3ff);
	return true;
}

static bool read_esp(const u8 *esp, struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading)
{
	if (frame->type != RESEQ_PROTO_ESP && frame->type != RESEQ_PROTO_UDP)
		return false;
	reading->number = read_be32(esp + 4);
	reading->key.id = read_be32(esp);
	/* RFC 3948: IKE shares the port, behind what would be an SPI of zero. */
	return reading->key.id;
}

static bool read_wireguard(const u8 *header, struct reseq_frame *frame,
			   const struct reseq_rule *rule, struct reseq_reading *reading)
{
	if (read_le32(header) != WIREGUARD_DATA)
		return false;
	reading->number = read_le64(header + 8);
	reading->key.id = read_le32(header + 4);
	return true;
}

static bool read_gtpu(const u8 *gtp, struct reseq_frame *frame, const struct reseq_rule *rule,
		      struct reseq_reading *reading)
{
	enum {
		GTP_V1 = 0x30,
		SEQUENCE = 0x02,
		USER_DATA = 0xff
	};

	if ((gtp[0] & (0xf0 | SEQUENCE)) != (GTP_V1 | SEQUENCE) || gtp[1] != USER_DATA)
		return false;
	reading->number = read_be16(gtp + 8);
	reading->key.id = read_be32(gtp + 4);
	return true;
}

/* For a rule that has a match, an id, a step or a count. */
static noinline bool read_raw_fields(struct reseq_frame *frame, const struct reseq_raw *raw,
				     struct reseq_reading *reading)
{
	u64 *value = &reading->number;

	if (raw->match.size &&
	    (!frame_read_field(frame, &raw->match, value) || *value != raw->match_value))
		return false;
	if (raw->id.size) {
		if (!frame_read_field(frame, &raw->id, value))
			return false;
		reading->key.id = *value;
	}
	if (raw->step) {
		/* If the count does not fit into a span, the packet passes unordered. */
		*value = 1;
		if ((raw->count.size && !frame_read_field(frame, &raw->count, value)) ||
		    *value * raw->step > U16_MAX)
			return false;
		reading->span = *value * raw->step;
	}
	return frame_read_field(frame, &raw->number, value);
}

static bool read_raw(const u8 *header, struct reseq_frame *frame, const struct reseq_rule *rule,
		     struct reseq_reading *reading)
{
	const struct reseq_raw *raw = &rule->raw;

	if ((frame->type == raw->type) == raw->any_type)
		return false;
	if (raw->has_more_fields)
		return read_raw_fields(frame, raw, reading);
	return frame_read_field(frame, &raw->number, &reading->number);
}

#define IN(layer, bytes) .base = TC_RESEQ_BASE_##layer, .header_len = bytes

/* clang-format off */
const struct reseq_carrier reseq_carriers[] = {
	[RESEQ_CARRIER_NONE] = { .name = "none", .read = read_nothing },
	[RESEQ_CARRIER_RAW] = { .name = "raw", .read = read_raw, .id_name = "id" },
	[RESEQ_CARRIER_RTAG] = { .name = "rtag", .read = read_rtag, IN(ETH, 6), .bits = 16,
	  .key_fields = RESEQ_KEY_DST_MAC | RESEQ_KEY_VLANS, .id_fields = RESEQ_KEY_DST_MAC },
	[RESEQ_CARRIER_RTP] = { .name = "rtp", .read = read_rtp, IN(UDP, RESEQ_RTP_LEN), .bits = 16,
	  .id_name = "ssrc", .magic = RESEQ_RTP_VERSION, .magic_mask = RESEQ_RTP_VERSION_MASK,
	  .key_fields = RESEQ_KEY_TUPLE | RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "iperf3", .read = read_iperf3, IN(UDP, 12), .bits = 32, .port = 5201,
	  .key_fields = RESEQ_KEY_TUPLE },
	{ .name = "icmp", .read = read_icmp, IN(IP, 8), .bits = 16, .id_name = "id",
	  .key_fields = RESEQ_KEY_IPS | RESEQ_KEY_TYPE | RESEQ_KEY_ID,
	  .id_fields = RESEQ_KEY_TYPE | RESEQ_KEY_ID },
	{ .name = "hsr", .read = read_hsr, IN(ETH, 6), .bits = 16,
	  .key_fields = RESEQ_KEY_SRC_MAC, .id_fields = RESEQ_KEY_SRC_MAC },
	{ .name = "prp", .read = read_prp, IN(ETH, 0), .bits = 16,
	  .key_fields = RESEQ_KEY_SRC_MAC, .id_fields = RESEQ_KEY_SRC_MAC },
	{ .name = "avtp", .read = read_avtp, IN(ETH, 12), .bits = 8, .id_name = "stream",
	  .key_fields = RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "pw", .read = read_pw, IN(ETH, 0), .bits = 16, .skips_zero = true,
	  .id_name = "label", .key_fields = RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "detnet", .read = read_detnet, IN(ETH, 0), .bits = 28, .id_name = "label",
	  .key_fields = RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "gre", .read = read_gre, IN(IP, 4), .bits = 32, .id_name = "key",
	  .key_fields = RESEQ_KEY_IPS | RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "esp", .read = read_esp, IN(IP, 8), .bits = 32, .port = 4500, .id_name = "spi",
	  .key_fields = RESEQ_KEY_DST_IP | RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "wireguard", .read = read_wireguard, IN(UDP, 16), .bits = 64, .id_name = "index",
	  .magic = WIREGUARD_DATA, .magic_mask = 0xff,
	  .key_fields = RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "gtpu", .read = read_gtpu, IN(UDP, 12), .bits = 16, .port = 2152,
	  .id_name = "teid",
	  .key_fields = RESEQ_KEY_DST_IP | RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "tcp", .read = read_tcp, IN(IP, 14), .bits = 32, .counts_bytes = true,
	  .never_drop = true, .key_fields = RESEQ_KEY_TUPLE },
	{ .name = "srt", .read = read_srt, IN(UDP, 16), .bits = 31, .id_name = "socket",
	  .magic = 0, .magic_mask = 0x80, .needs_port = true, .never_drop = true,
	  .key_fields = RESEQ_KEY_TUPLE | RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "openvpn", .read = read_openvpn, IN(UDP, 8), .bits = 32, .port = 1194,
	  .id_name = "id", .never_drop = true,
	  .key_fields = RESEQ_KEY_TUPLE | RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "macsec", .read = read_macsec, IN(ETH, 6), .bits = 32, .id_name = "sci",
	  .never_drop = true, .key_fields = RESEQ_KEY_TYPE | RESEQ_KEY_ID,
	  .id_fields = RESEQ_KEY_TYPE | RESEQ_KEY_ID },
	{ .name = "rist", .read = read_rist, IN(UDP, RESEQ_RTP_LEN), .bits = 16,
	  .id_name = "ssrc", .magic = RESEQ_RTP_VERSION, .magic_mask = RESEQ_RTP_VERSION_MASK,
	  .key_fields = RESEQ_KEY_TUPLE | RESEQ_KEY_ID, .id_fields = RESEQ_KEY_ID },
	{ .name = "moldudp64", .read = reseq_read_moldudp64, IN(UDP, RESEQ_MOLD_SESSION_LEN),
	  .bits = 64, .stride = 64, .id_name = "session", .magic = 0, .magic_mask = 0x80,
	  .late_pass = true, .key_fields = RESEQ_KEY_TYPE | RESEQ_KEY_ID,
	  .id_fields = RESEQ_KEY_TYPE | RESEQ_KEY_ID },
	{ .name = "sv", .read = reseq_read_sv, IN(ETH, RESEQ_IEC61850_HEADER_LEN), .bits = 16,
	  .stride = 8, .renumber = reseq_renumber_sv, .type_name = "appid", .id_name = "name",
	  .key_fields = RESEQ_KEY_DST_MAC | RESEQ_KEY_TYPE | RESEQ_KEY_ID,
	  .id_fields = RESEQ_KEY_TYPE | RESEQ_KEY_ID },
	{ .name = "goose", .read = reseq_read_goose, IN(ETH, RESEQ_IEC61850_HEADER_LEN), .bits = 32,
	  .renumber = reseq_renumber_goose, .takes_no_modulus = true,
	  .type_name = "appid", .id_name = "name",
	  .key_fields = RESEQ_KEY_DST_MAC | RESEQ_KEY_TYPE | RESEQ_KEY_ID,
	  .id_fields = RESEQ_KEY_TYPE | RESEQ_KEY_ID },
	{}
};

/* clang-format on */

int reseq_carrier_find(const char *name)
{
	for (int i = 0; reseq_carriers[i].name; i++)
		if (!strcmp(name, reseq_carriers[i].name))
			return i;
	return -1;
}
