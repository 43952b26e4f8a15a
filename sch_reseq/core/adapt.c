// SPDX-License-Identifier: GPL-2.0
/*
 * The option "adapt". T is a quarter more than the longest recent late time offset (RTO). It
 * rises at once, and what it has seen fades by half in each period.
 *
 * Each flow has its own estimate of the RTO, which starts from that of its peer. An estimate has
 * settled once it has seen PERIOD_PACKETS packets. Until then, unsettled_timeout() gives T.
 *
 * For TCP this file also sets the least hold: a time for which every segment waits, even one that
 * is in order. least_hold() says why.
 */
#include "adapt.h"

/* A period needs both this time and these packets, so that a quiet flow does not forget. */
#define PERIOD	       NSEC_PER_SEC
#define PERIOD_PACKETS 32

/* A SYN, and an initial window of ten segments (RFC 6928). */
#define FIRST_FLIGHT 11

/* A rule's best peer is the one that reorders least. If it is silent for this long, it is replaced. */
#define BEST_PEER_LIFE (10ULL * NSEC_PER_SEC)

static u64 rto_of(const struct reseq_estimate *estimate)
{
	return max(estimate->peak, estimate->past);
}

static u64 within_bounds(const struct reseq_rule *rule, u64 timeout)
{
	return min(max(timeout, rule->least_timeout), rule->timeout);
}

static u64 timeout_for(const struct reseq_rule *rule, u64 rto)
{
	return within_bounds(rule, rto + rto / 4);
}

u64 reseq_estimate_timeout(const struct reseq_estimate *estimate, const struct reseq_rule *rule)
{
	return estimate->settled ? timeout_for(rule, rto_of(estimate)) : rule->timeout;
}

/*
 * A loss that waits for the rule's timeout costs more than a packet that passes late. So a rule
 * that passes late packets presumes that a new peer is like its best one. Other peers can thus
 * shorten a flow's waits, but never lengthen them.
 *
 * A TCP sender stalls while it waits, so for TCP the first few segments already count. T is four
 * times the first reordering. While there is none, every four segments in order halve T.
 */
static u64 unsettled_timeout(const struct reseq_rule_estimate *shared, u64 rto, u64 delivered)
{
	const struct reseq_rule *rule = shared->rule;
	u64 presumed = reseq_estimate_timeout(&shared->estimate, rule);

	if (!rule->late_pass)
		return rule->timeout;
	if (rto && rule->carrier->counts_bytes)
		return within_bounds(rule, 4 * rto);
	if (rule->carrier->counts_bytes)
		presumed = min(presumed,
			       within_bounds(rule, rule->timeout >> min_t(u64, delivered / 4, 32)));
	if (shared->best_peer)
		presumed = min(presumed, timeout_for(rule, shared->best_rto));
	return max(presumed, timeout_for(rule, rto));
}

/*
 * BBR's window is twice what the least round trip holds, so one round trip over the fast path
 * alone keeps it too small for ten seconds. Holding each segment for half the @skew prevents
 * that. No hold is needed while the skew is below the round trip.
 */
static u64 least_hold(u64 skew, u64 round_trip)
{
	return min(skew / 2, skew - min(skew, round_trip));
}

static void set_times(struct reseq_adapt *adapt, const struct reseq_rule_estimate *shared,
		      const struct reseq_peer *peer, const struct reseq_flow *flow)
{
	const struct reseq_rule *rule = shared->rule;
	u64 rto;

	/* The peer's estimate has this flow's packets too, unless the table has had to forget them. */
	if (!adapt->estimate.settled &&
	    (peer->estimate.settled || peer->estimate.packets >= adapt->estimate.packets))
		adapt->estimate = peer->estimate;
	rto = min(rto_of(&adapt->estimate), rule->timeout);
	adapt->timeout = adapt->estimate.settled ?
				 timeout_for(rule, rto) :
				 unsettled_timeout(shared, rto, flow->counters.delivered);
	adapt->least_hold = 0;
	if (rule->carrier->counts_bytes)
		adapt->least_hold = least_hold(min(rto, peer->skew ?: rto), peer->round_trip);
}

static struct reseq_rule_estimate *estimate_of_rule(struct reseq_estimates *estimates,
						    const struct reseq_rule *rule, u64 now)
{
	struct reseq_rule_estimate *shared = &estimates->rules[rule->id % RESEQ_RULE_ESTIMATES];

	if (shared->rule != rule)
		*shared = (struct reseq_rule_estimate){ .rule = rule, .estimate.period_at = now };
	return shared;
}

/* For a new flow, and after its rule has changed. */
void reseq_adapt_configure(struct reseq_adapt *adapt, struct reseq_estimates *estimates,
			   const struct reseq_flow *flow, u64 now)
{
	struct reseq_peer peer;

	if (!flow->rule->least_timeout) {
		adapt->least_hold = 0;
		return;
	}
	adapt->peer = reseq_peers_tag(&estimates->peers, flow->rule, &flow->key);
	adapt->gap_since = adapt->gap_since ?: now;
	peer = reseq_peers_get(&estimates->peers, flow->rule, adapt->peer, now);
	set_times(adapt, estimate_of_rule(estimates, flow->rule, now), &peer, flow);
}

/* The T that a late packet would have needed. Its gap may be older than the last one. */
static u64 rto_of_late(const struct reseq_adapt *adapt, const struct reseq_rule *rule, u64 now)
{
	u64 age = now - adapt->gap_since;

	/* With the quarter that is added later, five eighths more make T double. */
	return max(age <= rule->timeout ? age : 0, adapt->gap_waited + adapt->gap_waited * 5 / 8);
}

static void learn(struct reseq_estimate *estimate, const struct reseq_flow *flow, u64 rto, u64 now)
{
	u64 age = now - estimate->period_at;

	estimate->peak = max(estimate->peak, min(rto, flow->rule->timeout));
	if (estimate->packets < PERIOD_PACKETS) {
		estimate->packets++;
	} else if (!estimate->settled) {
		/* An open gap has yet to show how long it takes to fill. */
		estimate->settled = !flow->buffer.held || age >= flow->rule->timeout;
	} else if (age >= PERIOD) {
		*estimate = (struct reseq_estimate){
			.past = max(estimate->peak, estimate->past / 2),
			.period_at = now,
			.settled = true,
		};
	}
}

/* The least round trip, which may rise by a quarter with each handshake. */
static void learn_round_trip(struct reseq_peer *peer, const struct reseq_adapt *adapt,
			     u64 handshake)
{
	/* The SYN itself was held. */
	u64 round_trip = handshake - min(handshake - 1, adapt->least_hold);

	peer->round_trip = min(round_trip, peer->round_trip + peer->round_trip / 4 ?: U64_MAX);
}

/*
 * A transfer fills the queue of the slower path, which adds to the skew. The least hold must not
 * follow that, so it goes by what a connection's first flight meets.
 */
static void learn_skew(struct reseq_peer *peer, struct reseq_adapt *adapt, u64 rto)
{
	adapt->first_skew = max(adapt->first_skew, rto);
	if (++adapt->first_packets == FIRST_FLIGHT && adapt->first_skew)
		peer->skew = max(adapt->first_skew, peer->skew / 2);
}

static bool is_in_first_flight(const struct reseq_adapt *adapt, const struct reseq_rule *rule)
{
	return rule->carrier->counts_bytes && adapt->first_packets < FIRST_FLIGHT;
}

static void compare_peer(struct reseq_rule_estimate *shared, const struct reseq_peer *peer, u64 now)
{
	u64 rto = rto_of(&peer->estimate);

	if (!peer->estimate.settled ||
	    (shared->best_peer && shared->best_peer != peer->tag && rto > shared->best_rto &&
	     now - shared->best_at < BEST_PEER_LIFE))
		return;
	shared->best_peer = peer->tag;
	shared->best_rto = rto;
	shared->best_at = now;
}

/* For a packet in the window that was sent only once. */
void reseq_adapt_observe(struct reseq_adapt *adapt, struct reseq_estimates *estimates,
			 const struct reseq_flow *flow, const struct reseq_arrival *arrival,
			 u64 duplicate_lag)
{
	const struct reseq_rule *rule = flow->rule;
	u64 rto = arrival->rto, now = arrival->now;
	struct reseq_rule_estimate *shared = estimate_of_rule(estimates, rule, now);
	struct reseq_peer peer = reseq_peers_get(&estimates->peers, rule, adapt->peer, now);

	/* Had the original been lost, the buffer would have had to wait for the duplicate. */
	if (arrival->outcome == RESEQ_IS_DUPLICATE)
		rto = duplicate_lag <= rule->timeout ? duplicate_lag : 0;
	else if (arrival->outcome == RESEQ_IS_LATE)
		rto = rto_of_late(adapt, rule, now);
	learn(&adapt->estimate, flow, rto, now);
	learn(&peer.estimate, flow, rto, now);
	learn(&shared->estimate, flow, rto, now);
	if (arrival->handshake)
		learn_round_trip(&peer, adapt, arrival->handshake);
	if (is_in_first_flight(adapt, rule))
		learn_skew(&peer, adapt, rto);
	reseq_peers_put(&estimates->peers, &peer);
	compare_peer(shared, &peer, now);
	set_times(adapt, shared, &peer, flow);
}

static u64 steady_until(const struct reseq_estimate *estimate)
{
	return estimate->settled && estimate->packets == PERIOD_PACKETS ?
		       estimate->period_at + PERIOD :
		       0;
}

/* Until when packets in order need no hold, and change no estimate. It is 0 if they do now. */
u64 reseq_adapt_steady_until(const struct reseq_adapt *adapt,
			     const struct reseq_estimates *estimates, const struct reseq_rule *rule)
{
	const struct reseq_rule_estimate *shared =
		&estimates->rules[rule->id % RESEQ_RULE_ESTIMATES];
	struct reseq_peer peer;

	if (shared->rule != rule || adapt->least_hold || is_in_first_flight(adapt, rule) ||
	    !steady_until(&adapt->estimate))
		return 0;
	peer = reseq_peers_get(&estimates->peers, rule, adapt->peer, 0);
	return min3(steady_until(&adapt->estimate), steady_until(&peer.estimate),
		    steady_until(&shared->estimate));
}

/* Forgets the estimates of @rule, or of all rules if it is NULL. */
void reseq_adapt_forget(struct reseq_estimates *estimates, const struct reseq_rule *rule)
{
	for (u32 i = 0; i < RESEQ_RULE_ESTIMATES; i++)
		if (!rule || estimates->rules[i].rule == rule)
			estimates->rules[i].rule = NULL;
	reseq_peers_forget(&estimates->peers, rule);
}
