// SPDX-License-Identifier: GPL-2.0
#include "traffic/frames.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PRP_TRAILER_LEN 6

struct layout {
	const char *carrier;
	u16 ethertype; /* zero in IP */
	u8 protocol;
	u16 port;
	/* In hexadecimal; N marks the number, I the id, and n and i the same little-endian. */
	const char *header;
};

static const struct layout layouts[] = {
	{ "rtp", 0, 17, 5004, "8060NNNN00000000IIIIIIII" },
	{ "iperf3", 0, 17, 5201, "0000000100000002NNNNNNNN" },
	{ "udp", 0, 17, 9, "000000000000000000000000" },
	{ "icmp", 0, 1, 0, "08000000IIIINNNN" },
	{ "gre", 0, 47, 0, "300088b5IIIIIIIINNNNNNNN" },
	{ "esp", 0, 50, 0, "IIIIIIIINNNNNNNN" },
	{ "esp-udp", 0, 17, 4500, "IIIIIIIINNNNNNNN" },
	{ "wireguard", 0, 17, 51820, "04000000iiiiiiiinnnnnnnnnnnnnnnn" },
	{ "gtpu", 0, 17, 2152, "32ff0004IIIIIIIINNNN0000" },
	{ "rtag", 0xf1c1, 0, 0, "0000NNNN88b5" },
	{ "hsr", 0x892f, 0, 0, "0034NNNN88b5" },
	{ "prp", 0x88b5, 0, 0, "" },
	{ "avtp", 0x22f0, 0, 0, "0281NN00020000IIIIIIIIII" },
	{ "pw", 0x8847, 0, 0, "003e80ffIIIII1ff0000NNNN" },
	{ "detnet", 0x8847, 0, 0, "003e80ffIIIII1ff0NNNNNNN" },
};

static u8 *put_be(u8 *at, u64 value, int bytes)
{
	while (bytes--)
		*at++ = value >> 8 * bytes;
	return at;
}

static u8 *put_hex(u8 *at, const char *hex, u64 number, u64 id)
{
	size_t digits = strlen(hex);

	/* Backwards, so that each marked digit takes the lowest of what is left. */
	for (size_t i = digits; i--;) {
		u64 *value = hex[i] == 'N' || hex[i] == 'n' ? &number : &id;
		u8 digit = hex[i] <= '9' ? hex[i] - '0' : hex[i] - 'a' + 10;

		if (hex[i] == 'N' || hex[i] == 'I') {
			digit = *value & 0xf;
			*value >>= 4;
		} else if (hex[i] == 'n' || hex[i] == 'i') {
			digit = *value >> 4 * ((i - (strchr(hex, hex[i]) - hex)) ^ 1) & 0xf;
		}
		at[i / 2] |= i % 2 ? digit : digit << 4;
	}
	return at + digits / 2;
}

static u16 checksum(const u8 *bytes, u32 len, u32 sum)
{
	for (u32 i = 0; i < len; i++)
		sum += i % 2 ? bytes[i] : bytes[i] << 8;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return ~sum;
}

static u8 *put_ip(u8 *at, const struct frame_spec *spec, u8 protocol)
{
	if (!spec->ipv6) {
		at = put_hex(at, spec->options ? "47" : "45", 0, 0);
		at = put_hex(at, "0000000000400040NN00000a0000010a000002", protocol, 0);
		return put_hex(at, spec->options ? "0101010101010100" : "", 0, 0);
	}
	at = put_hex(at, "600000000000NN40", spec->options ? 0 : protocol, 0);
	at = put_hex(at, "fd000000000000000000000000000001fd000000000000000000000000000002", 0, 0);
	if (!spec->options)
		return at;
	/* Hop-by-hop options, then destination options, both of padding */
	return put_hex(at, "3c00010400000000NN01010c000000000000000000000000", protocol, 0);
}

static void finish_ip(u8 *ip, u8 *payload, u8 *end, const struct frame_spec *spec, u8 protocol)
{
	u32 len = end - payload;
	u16 addresses = ~(spec->ipv6 ? checksum(ip + 8, 32, 0) : checksum(ip + 12, 8, 0));
	u32 pseudo_header = protocol == 1 ? 0 : addresses + protocol + len;

	if (spec->ipv6) {
		put_be(ip + 4, end - ip - 40, 2);
	} else {
		put_be(ip + 2, end - ip, 2);
		put_be(ip + 10, checksum(ip, payload - ip, 0), 2);
	}
	if (protocol == 17) {
		put_be(payload + 4, len, 2);
		put_be(payload + 6, checksum(payload, len, pseudo_header) ?: 0xffff, 2);
	} else if (protocol == 1 || protocol == 58) {
		payload[0] = protocol == 58 ? 128 : 8;
		put_be(payload + 2, checksum(payload, len, pseudo_header), 2);
	}
}

u32 frame_build(const struct frame_spec *spec, u8 *frame)
{
	const struct layout *layout = layouts;
	bool prp = !strcmp(spec->carrier, "prp");
	u8 *at, *network, *payload, *end, protocol;
	u32 stream_outside;

	while (strcmp(layout->carrier, spec->carrier))
		if (++layout == layouts + ARRAY_SIZE(layouts))
			return 0;
	protocol = layout->protocol == 1 && spec->ipv6 ? 58 : layout->protocol;
	stream_outside = strpbrk(layout->header, "Ii") ? 0 : spec->stream;
	memset(frame, 0, max(spec->len, FRAME_MIN_ROOM));

	at = put_be(frame, 0x020000000002 + (layout->ethertype ? stream_outside << 8 : 0), 6);
	at = put_be(at, 0x020000000001 + (layout->ethertype ? stream_outside << 8 : 0), 6);
	at = put_hex(at,
		     spec->vlans == 2 ? "88a80064810000c8" :
		     spec->vlans      ? "81000064" :
					"",
		     0, 0);
	network = put_be(at, layout->ethertype ?: spec->ipv6 ? 0x86dd : 0x0800, 2);
	payload = layout->ethertype ? network : put_ip(network, spec, protocol);
	at = payload;
	if (protocol == 17)
		at = put_hex(at, "NNNNIIII00000000", 4000 + stream_outside,
			     spec->port ?: layout->port);
	at = put_hex(at, layout->header, spec->number, spec->stream);
	at = put_be(at, spec->mark, 2);
	end = max(at + (prp ? PRP_TRAILER_LEN : 0), frame + spec->len);

	if (prp)
		put_hex(end - PRP_TRAILER_LEN, "NNNNaIII88fb", spec->number, end - network);
	if (!layout->ethertype)
		finish_ip(network, payload, end, spec, protocol);
	return end - frame;
}

void frame_spec_word(struct frame_spec *spec, const char *word)
{
	if (!strcmp(word, "ipv6"))
		spec->ipv6 = true;
	else if (!strcmp(word, "options"))
		spec->options = true;
	else if (sscanf(word, "vlans=%hhu", &spec->vlans) != 1 &&
		 sscanf(word, "len=%u", &spec->len) != 1 &&
		 sscanf(word, "port=%hu", &spec->port) != 1)
		spec->carrier = word;
}
