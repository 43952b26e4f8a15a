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

struct maker {
	FILE *out;
	u64 seed;
	unsigned int switches, flows;
	u32 features;
	bool twins; /* f1 takes the way of f0, and may share its regulators */
};

static bool sometimes(struct maker *maker, enum network_feature feature, unsigned int one_in)
{
	return maker->features & feature && !random_below(&maker->seed, one_in);
}

static void put_shapers(struct maker *maker)
{
	static const char *const slopes[] = { "2=50%,1=25%", "2=25%,1=50%", "3=20%,2=25%,1=25%",
					      "1=50%",	     "3=50%",	    "2=50%,1=20%,0=20%" };

	fprintf(maker->out, " idle-slopes='%s'",
		slopes[random_below(&maker->seed, ARRAY_SIZE(slopes))]);
}

static void put_other_traffic(struct maker *maker)
{
	if (sometimes(maker, WITH_PRIORITIES | WITH_SHAPERS, 2))
		fprintf(maker->out, " best-effort-size='%d'", PICK(&maker->seed, 64, 1500));
	if (sometimes(maker, WITH_PRIORITIES | WITH_SHAPERS, 2)) {
		fprintf(maker->out, " control-burst='%d'", PICK(&maker->seed, 64, 640, 3200));
		fprintf(maker->out, " control-rate='%dMbps'", PICK(&maker->seed, 1, 40, 80));
	}
}

static void put_link(struct maker *maker, const char *from, unsigned int to)
{
	int mbits = PICK(&maker->seed, 200, 400, 1000, 1000);
	int share = PICK(&maker->seed, 1, 1, 2);
	bool one_queue = sometimes(maker, WITH_PRIORITIES, 8);

	fprintf(maker->out, "<link from='%s' to='s%u'", from, to);
	if (one_queue)
		fputs(" service-policy='FIFO'", maker->out);
	else
		put_other_traffic(maker);
	if (!one_queue && maker->features & WITH_SHAPERS && !sometimes(maker, WITH_SHAPERS, 4)) {
		put_shapers(maker);
		mbits = 1000;
		share = 1;
	}
	if (sometimes(maker, WITH_COPIES, 2))
		fprintf(maker->out, " prop-delay='%dus'", PICK(&maker->seed, 1, 30, 400));
	fprintf(maker->out,
		" transmission-capacity='%dMbps' service-rate='%dMbps' service-latency='%dns'/>\n",
		mbits, mbits / share, PICK(&maker->seed, 0, 500, 3000, 12000));
}

/* A group of its own for about half of the flows. */
static void put_groups(struct maker *maker, const char *attribute, bool interleaved)
{
	fprintf(maker->out, " %s='%s", attribute, interleaved ? "{f0,f1}:source;" : "");
	for (unsigned int i = interleaved ? 2 : 0; i < maker->flows; i++)
		if (random_below(&maker->seed, 2))
			fprintf(maker->out, "{f%u}:source;", i);
	fputc('\'', maker->out);
}

static void put_functions(struct maker *maker)
{
	if (sometimes(maker, WITH_COPIES, 6))
		return;
	fputs(" packet-elimination-function='all'", maker->out);
	if (sometimes(maker, WITH_COPIES | WITH_REGULATORS, 3))
		put_groups(maker, "pof-config-implicit", false);
	if (sometimes(maker, WITH_REGULATORS, 2))
		put_groups(maker, "reg-config-implicit-ac", maker->twins);
}

/* Switch n has the stations an, which sends, and zn, which receives. All have a and z. */
static void put_switch(struct maker *maker, unsigned int index)
{
	int least = PICK(&maker->seed, 0, 500);
	char name[16];

	fprintf(maker->out, "<switch name='s%u' fabric-delay-min='%dns' fabric-delay-max='%dns'%s",
		index, least, least + PICK(&maker->seed, 0, 400, 1500, 6000, 25000),
		!random_below(&maker->seed, 8) || maker->twins ? " fabric-rto='0'" : "");
	put_functions(maker);
	fprintf(maker->out, "/><station name='a%u'/><station name='z%u'/>\n", index, index);
	for (const char *kind = "az"; *kind; kind++) {
		snprintf(name, sizeof(name), "%c%u", *kind, index);
		put_link(maker, name, index);
		if (maker->features & WITH_COPIES)
			put_link(maker, (char[]){ *kind, '\0' }, index);
	}
	for (unsigned int other = 0; other < index; other++) {
		snprintf(name, sizeof(name), "s%u", other);
		put_link(maker, name, index);
	}
}

static void put_target(FILE *out, const unsigned int *route, unsigned int length)
{
	fputs("<target>", out);
	for (unsigned int i = 0; i < length; i++)
		fprintf(out, "<path node='s%u'/>", route[i]);
	fprintf(out, "<path node='z%u'/></target>", route[length - 1]);
}

/* Through some of the route's switches, to z. A link may be known by the node before it. */
static void put_copy(struct maker *maker, const unsigned int *route, unsigned int length,
		     u32 needed, u32 named)
{
	unsigned int before = MAX_SWITCHES;

	needed |= random_next(&maker->seed) | BIT(random_below(&maker->seed, length));
	fputs("<target>", maker->out);
	for (unsigned int i = 0; i <= length; i++) {
		if (i < length && !(needed & BIT(i)))
			continue;
		if (i < length)
			fprintf(maker->out, "<path node='s%u'", route[i]);
		else
			fputs("<path node='z'", maker->out);
		if (named & BIT(before))
			fprintf(maker->out, " path-id='%u'", before + 1);
		fputs("/>", maker->out);
		before = i < length ? route[i] : before;
	}
	fputs("</target>", maker->out);
}

static void put_copies(struct maker *maker, const unsigned int *route, unsigned int length)
{
	u32 needed = random_below(&maker->seed, 2) | random_below(&maker->seed, 2) << (length - 1);
	u32 named = PICK(&maker->seed, 0, 0x155, 0x1ff, 0x1ff);

	for (int copies = PICK(&maker->seed, 2, 2, 3); copies; copies--)
		put_copy(maker, route, length, needed, named);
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

static void put_flow(struct maker *maker, unsigned int index, u64 *curve_seed)
{
	unsigned int route[MAX_SWITCHES] = {}, switches = maker->switches;
	unsigned int length = 1 + random_below(&maker->seed, switches);
	unsigned int start = random_below(&maker->seed, switches);
	bool around = random_below(&maker->seed, 2);
	bool copied = maker->features & WITH_COPIES && !sometimes(maker, WITH_COPIES, 4) &&
		      !(maker->twins && index < 2);

	/* Going around the same way makes cycles. */
	for (unsigned int i = 0; i < switches; i++) {
		unsigned int swap = around ? i : random_below(&maker->seed, i + 1);

		route[i] = route[swap];
		route[swap] = (start + i) % switches;
	}
	fprintf(maker->out, "<flow name='f%u' in-order='%d'", index,
		random_below(&maker->seed, 4) || !index);
	fprintf(maker->out, copied ? " source='a'" : " source='a%u'", route[0]);
	if (maker->features & WITH_SHAPERS)
		fprintf(maker->out, " priority='%d'", PICK(&maker->seed, 0, 1, 1, 2, 2, 3));
	else if (maker->features & WITH_PRIORITIES)
		fprintf(maker->out, " priority='%llu'", random_below(&maker->seed, 8));
	put_curve(maker->out, curve_seed);
	fputc('>', maker->out);
	if (copied)
		put_copies(maker, route, switches);
	else
		put_target(maker->out, route, length);
	if (!random_below(&maker->seed, 4))
		put_target(maker->out, route, 1 + random_below(&maker->seed, length));
	fputs("</flow>\n", maker->out);
}

/* Some regulators restore the curve of a port on the way. */
static void move_references(struct network *network, u64 *seed)
{
	for (size_t i = 0; i < network->junction_count; i++) {
		struct net_junction *junction = &network->junctions[i];

		for (u32 at = network->stops[junction->stop].parent; at != NET_NONE;
		     at = network->stops[at].parent)
			if (network->stops[at].port != NET_NONE && !random_below(seed, 6))
				junction->reference = at;
	}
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

struct network *random_network(u64 seed, unsigned int switches, unsigned int flows, u32 features)
{
	struct maker maker = { .features = features };
	struct network *network;
	struct error error;
	size_t length;
	char *text;

	maker.out = must_have(open_memstream(&text, &length));
	maker.switches = 2 + random_below(&seed, min(switches, MAX_SWITCHES) - 1);
	maker.flows = 1 + random_below(&seed, flows);
	maker.seed = random_next(&seed);
	maker.twins = sometimes(&maker, WITH_REGULATORS, 3) && maker.flows > 1;
	fprintf(maker.out, "<elements><station name='a'/><station name='z'%s/>\n",
		sometimes(&maker, WITH_PRIORITIES, 2) ? " service-policy='STATIC_PRIORITY'" : "");
	for (unsigned int i = 0; i < maker.switches; i++)
		put_switch(&maker, i);
	for (unsigned int i = 0; i < maker.flows; i++) {
		u64 before = maker.seed;

		put_flow(&maker, i, &seed);
		if (maker.twins && !i)
			maker.seed = before;
	}
	fputs("</elements>\n", maker.out);
	fclose(maker.out);
	network = network_parse("text", text, length, &error);
	/* Where nothing eliminates copies, there may come to be too many. */
	if (!network && !strstr(error.text, "copies reach"))
		network_from_text(text);
	free(text);
	if (!network)
		return random_network(seed, switches, flows, features);
	move_references(network, &seed);
	return network;
}
