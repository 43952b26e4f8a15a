// SPDX-License-Identifier: GPL-2.0
/* Selectors: their words, the packets that they take, their rank, and their filters. */
#include <libgen.h>
#include <stdlib.h>

#include "common/memory.h"
#include "core/frame.h"
#include "netlink/filter.h"
#include "netlink/marks.h"
#include "options/words.h"
#include "traffic/frames.h"
#include "unit/tap.h"

static int parse(const char *text, struct selector *selector, struct error *error)
{
	char *words = xstrdup(text), *rest = words, *word;
	int err = 0;

	*selector = (struct selector){};
	while (!err && (word = strtok_r(NULL, " ", &rest)))
		err = selector_set(selector, word, strtok_r(NULL, " ", &rest), error);
	free(words);
	return err;
}

static struct selector parsed(const char *text)
{
	struct selector selector;
	struct error error;

	if (parse(text, &selector, &error))
		tap_ok(false, "%s: %s", text, error.text);
	return selector;
}

static void test_names(void)
{
	static const char *const rows[][2] = {
		{ "port 20000,5004,5004", "port 5004,20000" },
		{ "proto udp port 53", "port 53" },
		{ "port any", "all traffic" },
		{ "proto 47,ESP", "proto gre,esp" },
		{ "proto 58,1", "proto icmp" },
		{ "proto 1,0x88b5", "proto 1,0x88b5" },
		{ "vlan 7 src 10.1.2.3/8", "src 10.0.0.0/8 vlan 7" },
		{ "dst 2001:DB8:0::1,02-00-00-00-00-0A", "dst 02:00:00:00:00:0a,2001:db8::1" },
		{ "label 17,0x10", "label 16,17" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct selector selector = parsed(rows[i][0]);

		tap_same_text(selector_format(&selector).text, rows[i][1], "'%s' has one name",
			      rows[i][0]);
	}
}

static void test_refusals(void)
{
	static const char *const rows[][3] = {
		{ "src 10.0.0.1,", "", "'' is not an IP address" },
		{ "vlan 1,2,3,4,5,6,7,8,9", "", "at most 8" },
		{ "label 1048576", "", "0 to 1048575" },
		{ "proto ipsec", "", "one of tcp udp" },
		{ "proto 0x800", "", "other than IP's" },
		{ "proto gre port 1", "", "have ports" },
		{ "label 16 src 10.0.0.1", "", "a label goes with no" },
		{ "proto rtag dst ::1", "", "no IP address" },
		{ "proto esp", "seq gre", "found in proto gre" },
		{ "label 16", "seq rtp", "not read beneath an MPLS label" },
		{ "port 1,3,5,7,9 vlan 1,2,3,4,5 src ::1,::2,::3,::4,::5 dst ::1,::2,::3,::4,::5",
		  "", "625 combinations" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct reseq_options options = {};
		struct selector selector;
		struct error error = {};

		if (!options_parse_text(&options, rows[i][1], &error) &&
		    !parse(rows[i][0], &selector, &error))
			selector_check(&selector, &options, &error);
		if (!tap_ok(strstr(error.text, rows[i][2]), "refused: %s", rows[i][2]))
			tap_note("it said '%s'", error.text);
	}
}

static bool takes(const struct selector *selector, char *words)
{
	struct frame_spec spec = { .carrier = "rtp", .stream = 1 };
	static u8 bytes[FRAME_MAX_LEN];
	struct reseq_frame frame;
	char *word;
	u32 len;

	while ((word = strtok_r(NULL, " ", &words)))
		frame_spec_word(&spec, word);
	len = frame_build(&spec, bytes);
	reseq_frame_init(&frame, bytes, len, len, NULL);
	reseq_frame_start_ethernet(&frame);
	return selector_matches(selector, &frame);
}

/* Makes a filter as apply does, and reads it as from a dump. */
static bool survives(const struct selector *selector, int variant)
{
	struct filter_place place = filter_place(selector, 7, variant);
	struct tcmsg header = { .tcm_handle = place.handle, .tcm_info = (u32)place.priority << 16 };
	struct nl_msg *message = must_have(nlmsg_alloc());
	struct tc_reply reply = { .header = &header };
	struct own_filter filter;
	bool same;

	filter_put(message, selector, variant, OWN_HANDLE | 7);
	reply.options = nlmsg_data(nlmsg_hdr(message));
	snprintf(reply.kind, sizeof(reply.kind), "%s", place.kind);
	same = filter_read(&reply, &filter) && filter.minor == 7 && filter.variant == variant &&
	       selector_equal(&filter.selector, selector);
	nlmsg_free(message);
	return same;
}

static void test_row(char *row)
{
	const char *name = strtok_r(NULL, "|", &row);
	struct selector selector = parsed(name);
	u16 variants = filter_variants(&selector, false) | filter_variants(&selector, true);
	bool same = true;
	char *frame;

	while ((frame = strtok_r(NULL, "|\n", &row))) {
		char *words = xstrdup(frame + 1);

		tap_equal(takes(&selector, words), *frame == '+', "%s: %s", name, frame);
		free(words);
	}
	for (int variant = 0; variant < FILTER_VARIANTS; variant++)
		same &= !(variants & BIT(variant)) || survives(&selector, variant);
	tap_ok(same, "%s is read back from its filters", name);
}

static void test_packets(char *program)
{
	char *path = xasprintf("%s/../../../selftests/selectors.txt", dirname(program));
	FILE *file = must_have(fopen(path, "re"));
	char row[256];

	while (fgets(row, sizeof(row), file))
		if (*row != '#')
			test_row(row);
	fclose(file);
	free(path);
}

static void test_rank(void)
{
	static const char *const rows[][2] = {
		{ "port 5004", "port 5004,20000" },
		{ "port 5004 vlan 7", "port 5004 vlan 7,8" },
		{ "port 1-65535", "proto udp" },
		{ "label 16", "proto mpls" },
		{ "proto gre src 10.0.0.1", "proto gre" },
		{ "proto gre", "proto gre,esp" },
		{ "src 10.0.0.1", "src 10.0.0.1,10.0.0.2" },
		{ "src 10.0.0.1,10.0.0.2", "src 10.0.0.0/30" },
		{ "vlan 1,2,3,4,5,6,7,8", "" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct selector narrow = parsed(rows[i][0]), broad = parsed(rows[i][1]);

		tap_ok(filter_place(&narrow, TC_RESEQ_FIRST_FLOW - 1, FILTER_NATIVE).handle <
			       filter_place(&broad, 1, FILTER_NATIVE).handle,
		       "'%s' comes before '%s'", rows[i][0], rows[i][1]);
	}
}

static void test_json(void)
{
	struct selector selector = parsed("proto tcp port 1,3-4 src ::1,::2 vlan 7");
	json_t *object = selector_json(&selector);
	char *text = json_dumps(object, JSON_COMPACT);

	tap_same_text(text,
		      "{\"proto\":\"tcp\",\"port_min\":1,\"port_max\":1,"
		      "\"ports\":[{\"min\":1,\"max\":1},{\"min\":3,\"max\":4}],"
		      "\"src\":\"::1\",\"srcs\":[\"::1\",\"::2\"],\"vlan\":7}",
		      "in JSON, a list's first item keeps the field's name");
	free(text);
	json_decref(object);
}

int main(int argc, char **argv)
{
	test_names();
	test_refusals();
	test_packets(argv[0]);
	test_rank();
	test_json();
	return tap_done();
}
