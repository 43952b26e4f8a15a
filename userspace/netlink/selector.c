// SPDX-License-Identifier: GPL-2.0
#include "netlink/selector.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/carrier.h"
#include "text/units.h"

#define MAX_VLAN 4094

static bool parse_mac(const char *text, u8 *bytes)
{
	if (strlen(text) != 3 * ETH_ALEN - 1)
		return false;
	for (int i = 0; i < ETH_ALEN; i++, text += 3) {
		if (strspn(text, "0123456789abcdefABCDEF") != 2 ||
		    (i < ETH_ALEN - 1 && text[2] != ':' && text[2] != '-'))
			return false;
		bytes[i] = strtoul(text, NULL, 16);
	}
	return true;
}

static int parse_prefix(const char *text, struct address_prefix *prefix, struct error *error)
{
	const char *slash = strchrnul(text, '/');
	char address[64];
	u64 bits;

	*prefix = (struct address_prefix){};
	snprintf(address, sizeof(address), "%.*s", (int)(slash - text), text);
	if (inet_pton(AF_INET, address, prefix->bytes) == 1)
		prefix->size = RESEQ_IPV4_LEN;
	else if (inet_pton(AF_INET6, address, prefix->bytes) == 1)
		prefix->size = RESEQ_IPV6_LEN;
	else if (!*slash && parse_mac(address, prefix->bytes))
		prefix->size = ETH_ALEN;
	else
		return error_set(error, "'%s' is not an IP address or prefix, or a MAC address",
				 text);
	bits = 8 * prefix->size;
	if (*slash && (parse_count(slash + 1, bits, &bits, error) || !bits))
		return error_set(error, "the prefix length in '%s' must be 1 to %d", text,
				 8 * prefix->size);
	prefix->bits = bits;
	for (; bits < 8 * prefix->size; bits++)
		prefix->bytes[bits / 8] &= ~(0x80 >> bits % 8);
	return 0;
}

void selector_take_ports(struct selector *selector, const struct reseq_options *options)
{
	u16 low = reseq_option(options, TCA_RESEQ_PORT_MIN, 0);
	u16 high = reseq_option(options, TCA_RESEQ_PORT_MAX, U16_MAX);

	selector->has_port = low > 0 || high < U16_MAX;
	selector->port_min = low;
	selector->port_max = selector->has_port ? high : 0;
}

static u8 ip_size(const struct address_prefix *prefix)
{
	return prefix->size == ETH_ALEN ? 0 : prefix->size;
}

int selector_set(struct selector *selector, const char *name, const char *value,
		 struct error *error)
{
	u64 vlan;

	if (!strcmp(name, "vlan")) {
		if (parse_count(value, MAX_VLAN, &vlan, error) || !vlan)
			return error_set(error, "vlan: '%s' is not 1 to %d", value, MAX_VLAN);
		selector->vlan = vlan;
		return 0;
	}
	if (parse_prefix(value, strcmp(name, "src") ? &selector->dst : &selector->src, error))
		return error_wrap(error, "%s", name);
	if (ip_size(&selector->src) && ip_size(&selector->dst) &&
	    selector->src.size != selector->dst.size)
		return error_set(error, "src and dst must both be IPv4, or both IPv6");
	return 0;
}

struct selector selector_of_options(const struct reseq_options *options)
{
	u64 carrier = reseq_option(options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE);
	struct selector selector = {};

	/* ESP is recognised outside UDP too, whatever its port. */
	if (strcmp(reseq_carriers[carrier].name, "esp"))
		selector_take_ports(&selector, options);
	return selector;
}

u8 selector_ip_size(const struct selector *selector)
{
	return ip_size(&selector->src) ?: ip_size(&selector->dst);
}

static u16 prefix_breadth(const struct address_prefix *prefix)
{
	return prefix->size ? 8 * prefix->size - prefix->bits : 8 * RESEQ_IPV6_LEN;
}

u16 selector_breadth(const struct selector *selector)
{
	u16 span = selector->port_max - selector->port_min;
	/* Wide ranges count coarsely, to fit. Any range is narrower than no port. */
	u16 ports = selector->has_port ? min(span, 8192) + span / 16 : 16000;

	return ports + prefix_breadth(&selector->src) + prefix_breadth(&selector->dst) +
	       !selector->vlan;
}

struct selector_text address_prefix_format(const struct address_prefix *prefix)
{
	const u8 *bytes = prefix->bytes;
	struct selector_text out;
	size_t length;

	if (prefix->size == ETH_ALEN)
		snprintf(out.text, sizeof(out.text), "%02x:%02x:%02x:%02x:%02x:%02x", bytes[0],
			 bytes[1], bytes[2], bytes[3], bytes[4], bytes[5]);
	else
		inet_ntop(prefix->size == RESEQ_IPV4_LEN ? AF_INET : AF_INET6, bytes, out.text,
			  sizeof(out.text));
	length = strlen(out.text);
	if (prefix->bits < 8 * prefix->size)
		snprintf(out.text + length, sizeof(out.text) - length, "/%u", prefix->bits);
	return out;
}

struct selector_text selector_format(const struct selector *selector)
{
	struct selector_text out;
	char *end = out.text;

	if (selector_is_empty(selector))
		return (struct selector_text){ "all traffic" };
	if (selector->has_port && selector->port_min < selector->port_max)
		end += sprintf(end, "port %u-%u ", selector->port_min, selector->port_max);
	else if (selector->has_port)
		end += sprintf(end, "port %u ", selector->port_min);
	if (selector->src.size)
		end += sprintf(end, "src %.50s ", address_prefix_format(&selector->src).text);
	if (selector->dst.size)
		end += sprintf(end, "dst %.50s ", address_prefix_format(&selector->dst).text);
	if (selector->vlan)
		end += sprintf(end, "vlan %u ", selector->vlan);
	end[-1] = '\0';
	return out;
}

json_t *selector_json(const struct selector *selector)
{
	json_t *object = json_object();

	if (selector->has_port) {
		json_object_set_new(object, "port_min", json_u64(selector->port_min));
		json_object_set_new(object, "port_max", json_u64(selector->port_max));
	}
	if (selector->src.size)
		json_object_set_new(object, "src",
				    json_text(address_prefix_format(&selector->src).text));
	if (selector->dst.size)
		json_object_set_new(object, "dst",
				    json_text(address_prefix_format(&selector->dst).text));
	if (selector->vlan)
		json_object_set_new(object, "vlan", json_u64(selector->vlan));
	return object;
}
