// SPDX-License-Identifier: GPL-2.0
#include "traffic/random_network.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "traffic/random.h"

#define MAX_SWITCHES 8

#define PICK(seed, ...) \
	((const int[]){ \
		__VA_ARGS__ }[random_below(seed, sizeof((int[]){ __VA_ARGS__ }) / sizeof(int))])

const char case_study_1[] =
	"<elements><network transmission-capacity='1Gbps' service-latency='12us'"
	" fabric-delay-min='0.5us' fabric-delay-max='2us'/>"
	"<station name='h1'/><switch name='S1'/><switch name='S2'/><station name='h2'/>"
	"<link from='h1' to='S1'/><link from='S1' to='S2'/><link from='S2' to='h2'/>"
	"<flow name='f' source='h1' lb-rate='6400B/s' lb-burst='6400' maximum-packet-size='64'"
	" in-order='true'><target><path node='S1'/><path node='S2'/><path node='h2'/></target>"
	"</flow></elements>";

static void put_link(FILE *out, u64 *seed, char kind, unsigned int from, unsigned int to)
{
	int mbits = PICK(seed, 200, 400, 1000, 1000);
	int share = PICK(seed, 1, 1, 2);

	fprintf(out,
		"<link from='%c%u' to='s%u' transmission-capacity='%dMbps' service-rate='%dMbps'"
		" service-latency='%dns'/>\n",
		kind, from, to, mbits, mbits / share, PICK(seed, 0, 500, 3000, 12000));
}

/* Switch number n has the stations an, which sends, and zn, which receives. */
static void put_switch(FILE *out, u64 *seed, unsigned int index)
{
	int least = PICK(seed, 0, 500);

	fprintf(out, "<switch name='s%u' fabric-delay-min='%dns' fabric-delay-max='%dns'%s/>\n",
		index, least, least + PICK(seed, 0, 400, 1500, 6000, 25000),
		random_below(seed, 8) ? "" : " fabric-rto='0'");
	fprintf(out, "<station name='a%u'/><station name='z%u'/>\n", index, index);
	put_link(out, seed, 'a', index, index);
	put_link(out, seed, 'z', index, index);
	for (unsigned int other = 0; other < index; other++)
		put_link(out, seed, 's', other, index);
}

static void put_target(FILE *out, const unsigned int *route, unsigned int length)
{
	fputs("<target>", out);
	for (unsigned int i = 0; i < length; i++)
		fprintf(out, "<path node='s%u'/>", route[i]);
	fprintf(out, "<path node='z%u'/></target>", route[length - 1]);
}

static void put_curve(FILE *out, u64 *seed)
{
	int least = PICK(seed, 64, 64, 100, 300), most = least * PICK(seed, 1, 1, 2, 5);
	int packets = PICK(seed, 1, 1, 2, 6, 20);
	int ns_per_byte = PICK(seed, 100, 200, 500, 4000);

	fprintf(out, " minimum-packet-size='%d' maximum-packet-size='%d'", least, most);
	if (random_below(seed, 3))
		fprintf(out, " lb-burst='%d' lb-rate='%dkB/s'", packets * most + PICK(seed, 0, 30),
			1000000 / ns_per_byte);
	else
		fprintf(out, " period='%dns' max-simultaneous-packets='%d' jitter='%dns'",
			packets * most * ns_per_byte, packets, PICK(seed, 0, 0, 5000, 50000));
}

static void put_flow(FILE *out, u64 *seed, unsigned int index, unsigned int switches)
{
	unsigned int route[MAX_SWITCHES] = {}, length = 1 + random_below(seed, switches);
	unsigned int start = random_below(seed, switches);
	bool around = random_below(seed, 2);

	/* Going around the same way makes cycles. */
	for (unsigned int i = 0; i < switches; i++) {
		unsigned int swap = around ? i : random_below(seed, i + 1);

		route[i] = route[swap];
		route[swap] = (start + i) % switches;
	}
	fprintf(out, "<flow name='f%u' source='a%u' in-order='%d'", index, route[0],
		!index || random_below(seed, 4));
	put_curve(out, seed);
	fputc('>', out);
	put_target(out, route, length);
	if (!random_below(seed, 4))
		put_target(out, route, 1 + random_below(seed, length));
	fputs("</flow>\n", out);
}

struct network *network_from_text(const char *text)
{
	struct error error;
	struct network *network = network_parse("text", text, strlen(text), &error);

	if (!network) {
		printf("Bail out! %s\n", error.text);
		exit(EXIT_FAILURE);
	}
	return network;
}

struct network *random_network(u64 seed, unsigned int switches, unsigned int flows)
{
	struct network *network;
	size_t length;
	char *text;
	FILE *out = must_have(open_memstream(&text, &length));

	switches = 2 + random_below(&seed, min(switches, MAX_SWITCHES) - 1);
	flows = 1 + random_below(&seed, flows);
	fputs("<elements>\n", out);
	for (unsigned int i = 0; i < switches; i++)
		put_switch(out, &seed, i);
	for (unsigned int i = 0; i < flows; i++)
		put_flow(out, &seed, i, switches);
	fputs("</elements>\n", out);
	fclose(out);
	network = network_from_text(text);
	free(text);
	return network;
}
