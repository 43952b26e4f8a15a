// SPDX-License-Identifier: GPL-2.0
/* The table of peers. A peer's tag picks a set of places, and it may have any of those. */
#include "peers.h"

#define SET_SIZE 4

/* That makes two places for each flow. */
static u32 sets_for(u32 flows)
{
	return flows / 2 + 1;
}

size_t reseq_peers_size(u32 flows)
{
	return sizeof(struct reseq_peer) * SET_SIZE * sets_for(flows);
}

void reseq_peers_init(struct reseq_peers *peers, void *memory, u32 flows,
		      const struct reseq_secret *secret)
{
	*peers = (struct reseq_peers){ memory, sets_for(flows), *secret };
}

/* If the key has no source address, each flow is a peer of its own. */
u32 reseq_peers_tag(const struct reseq_peers *peers, const struct reseq_rule *rule,
		    const struct reseq_key *key)
{
	struct reseq_key source = {};

	if (rule->key_fields & RESEQ_KEY_SRC_IP)
		source.src = key->src;
	else if (rule->key_fields & RESEQ_KEY_SRC_MAC)
		memcpy(source.src_mac, key->src_mac, ETH_ALEN);
	else
		source = *key;
	return reseq_hash(&peers->secret, &source, rule->id) ?: 1;
}

/* The place that has @tag, or else the one to give up for it. */
static struct reseq_peer *find_place(const struct reseq_peers *peers, u32 tag)
{
	struct reseq_peer *set = &peers->places[((u64)tag * peers->sets >> 32) * SET_SIZE];
	struct reseq_peer *oldest = set;

	for (struct reseq_peer *place = set; place < set + SET_SIZE; place++) {
		/* Another CPU may change the place meanwhile, as peers.h explains. */
		if (data_race(place->tag == tag))
			return place;
		/* A race here can only make us give up a place that is not the oldest. */
		if (data_race(place->estimate.period_at < oldest->estimate.period_at))
			oldest = place;
	}
	return oldest;
}

struct reseq_peer reseq_peers_get(const struct reseq_peers *peers, const struct reseq_rule *rule,
				  u32 tag, u64 now)
{
	struct reseq_peer peer;

	/* A torn copy is only a poor estimate. */
	data_race(memcpy(&peer, find_place(peers, tag), sizeof(peer)));
	if (peer.tag == tag && peer.rule == rule->id)
		return peer;
	return (struct reseq_peer){ .tag = tag, .rule = rule->id, .estimate.period_at = now };
}

/* Most packets change nothing, and so leave the cache line to the other CPUs. */
void reseq_peers_put(struct reseq_peers *peers, const struct reseq_peer *peer)
{
	struct reseq_peer *place = find_place(peers, peer->tag);

	/* If two CPUs write at once, what one of them has learnt is lost. */
	data_race(memcmp(place, peer, sizeof(*peer)) ? memcpy(place, peer, sizeof(*peer)) : NULL);
}

void reseq_peers_forget(struct reseq_peers *peers, const struct reseq_rule *rule)
{
	for (u32 i = 0; i < peers->sets * SET_SIZE; i++) {
		struct reseq_peer *place = &peers->places[i];

		/* Another shard may be writing this place, for a peer of another rule. */
		if (rule && data_race(place->rule != rule->id))
			continue;
		/* If it is, that peer's estimate starts again. */
		data_race(memset(place, 0, sizeof(*place)));
	}
}
