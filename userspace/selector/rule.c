// SPDX-License-Identifier: GPL-2.0
/* A selector and its rule: what the options imply of it, and whether it suits the carrier. */
#include "core/carrier.h"
#include "selector/selector.h"

static const struct reseq_carrier *carrier_of(const struct reseq_options *options)
{
	return &reseq_carriers[reseq_option(options, TCA_RESEQ_CARRIER, RESEQ_CARRIER_NONE)];
}

struct selector selector_of_options(const struct reseq_options *options)
{
	const char *carrier = carrier_of(options)->name;
	struct selector selector = {};

	/* ESP is recognised outside UDP too, whatever its port. */
	if (strcmp(carrier, "esp"))
		selector_take_ports(&selector, options);
	/* For "gre" and the like, a rule with no selector keeps the name "all traffic". */
	if (!strcmp(carrier, "tcp") || !strcmp(carrier, "macsec") || !strcmp(carrier, "sv") ||
	    !strcmp(carrier, "goose"))
		selector_add_named(&selector, carrier);
	return selector;
}

/* Where a carrier's packets are found, or NULL if that is not fixed. */
static const char *home_protocol(const struct reseq_options *options)
{
	const struct reseq_carrier *carrier = carrier_of(options);
	struct selector named = {};

	if (reseq_option(options, TCA_RESEQ_RAW_BASE, carrier->base) == TC_RESEQ_BASE_UDP)
		return "udp";
	if (carrier->id_name && !strcmp(carrier->id_name, "label"))
		return "mpls";
	return selector_add_named(&named, carrier->name) ? carrier->name : NULL;
}

static int check_carrier(const struct selector *selector, const struct reseq_options *options,
			 struct error *error)
{
	const char *carrier = carrier_of(options)->name, *name = home_protocol(options);
	struct selector home = {};

	if (!name)
		return 0;
	selector_add_named(&home, name);
	if (!strcmp(carrier, "esp"))
		selector_add_named(&home, "udp");
	if (selector->counts[SELECTOR_LABEL] && strcmp(name, "mpls"))
		return error_set(error, "seq %s is not read beneath an MPLS label", carrier);
	if (selector->counts[SELECTOR_PROTO] && !selectors_share_protocol(selector, &home))
		return error_set(error, "seq %s is found in proto %s, not in %s", carrier, name,
				 selector_format_list(selector, SELECTOR_PROTO).text);
	return 0;
}

int selector_check(const struct selector *selector, const struct reseq_options *options,
		   struct error *error)
{
	u32 count = selector_part_count(selector);
	const char *complaint = NULL;

	if (count > TC_RESEQ_FILTER_MAX_COMBINATIONS)
		return error_set(error, "the lists make %u combinations, and at most %d fit", count,
				 TC_RESEQ_FILTER_MAX_COMBINATIONS);
	/* Lists may mix IPv4 and IPv6, so one part that can match is enough. */
	for (u32 i = 0; i < count; i++) {
		struct selector part = selector_part(selector, i);

		complaint = selector_contradiction(&part);
		if (!complaint)
			return check_carrier(selector, options, error);
	}
	return error_set(error, "%s", complaint);
}
