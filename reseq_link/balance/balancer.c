// SPDX-License-Identifier: GPL-2.0
/* See balancer.h. */
#include "balancer.h"

#define MS ((u64)NSEC_PER_MSEC)

/* Between the reports on a leg: while bulk frames flow, the same on a silent leg, and otherwise. */
#define BUSY_PERIOD   (12 * MS)
#define SILENT_PERIOD (50 * MS)
#define IDLE_PERIOD   (500 * MS)
/* Reports take at most a fiftieth of a leg's rate, even if the other host asks for more. */
#define REPORT_COST (50 * 100)
/* A report that tells of a loss may come five times as soon. */
#define URGENCY 5

/* How long reports stay frequent when a leg or the other host is new, and when that host asks. */
#define GREETING_TIME  (300 * MS)
#define PEER_BUSY_TIME (100 * MS)

/*
 * If no report has fitted for this long, the next one is believed. A forged report can thus do no
 * lasting harm.
 */
#define TRUST_TIME  (1200 * MS)
#define PEER_MEMORY (3000 * MS)

/* What a missing frame is allowed beyond what the round trips explain. */
#define BULK_MARGIN   (300 * MS)
#define SPARSE_MARGIN (20 * MS)

void reseq_balancer_init(struct reseq_balancer *balancer, u32 session)
{
	balancer->session = session ?: 1;
}

static void greet(struct reseq_balancer *balancer, u64 now)
{
	balancer->busy_until = now + GREETING_TIME;
	balancer->report_due = U8_MAX;
}

void reseq_balancer_set_legs(struct reseq_balancer *balancer, u8 working, u8 anew, u64 now)
{
	for (u32 leg = 0; leg < RESEQ_LINK_MAX_LEGS; leg++) {
		bool was_down = balancer->scheduler.legs[leg].state == RESEQ_LEG_STATE_DOWN;

		if (working >> leg & 1 && (was_down || anew >> leg & 1))
			greet(balancer, now);
		if (anew >> leg & 1) {
			balancer->arrivals[leg].known = false;
			balancer->reports[leg].taken_at = 0;
		}
	}
	reseq_scheduler_set_legs(&balancer->scheduler, working, anew, now);
}

/* Receiving */

bool reseq_balancer_note_frame(struct reseq_balancer *balancer, u32 leg, u32 low_count, bool bulk,
			       u64 now)
{
	bool was_idle = now >= balancer->peer_busy_until;
	u8 was_due = balancer->report_due;

	if (bulk)
		balancer->peer_busy_until = now + PEER_BUSY_TIME;
	/* The loss of a sparse frame is of no interest, since it is not sent again. */
	if (reseq_arrivals_note(&balancer->arrivals[leg], low_count, now) &&
	    (bulk || balancer->arrivals[leg].unreported >= RESEQ_MAX_UNREPORTED))
		balancer->report_due = U8_MAX;
	return (bulk && was_idle) || balancer->report_due != was_due;
}

void reseq_balancer_note_plain_frame(struct reseq_balancer *balancer, u64 now)
{
	balancer->other_mode_at = now;
}

static bool is_recent(u64 time, u64 within, u64 now)
{
	return time && now - time <= within;
}

/* Only a report that was written after our latest frames had arrived can acknowledge them. */
static bool acknowledges_news(const struct reseq_balancer *balancer,
			      const struct reseq_report *report)
{
	for (u32 i = 0; report->peer_session == balancer->session && i < report->ack_count; i++) {
		const struct reseq_ack *ack = &report->acks[i];
		const struct reseq_flight *flight = &balancer->scheduler.legs[ack->leg].flight;

		if (reseq_flight_expects(flight, ack) && ack->highest + 1 != flight->reached)
			return true;
	}
	return false;
}

/* The other host has restarted. Its clock and counts are new, and it has lost what it had of ours. */
static void begin_session(struct reseq_balancer *balancer, const struct reseq_report *report,
			  u64 now)
{
	u8 heard = 0, working = 0;

	for (u32 leg = 0; leg < RESEQ_LINK_MAX_LEGS; leg++) {
		const struct reseq_sender *sender = &balancer->scheduler.legs[leg];

		working |= (sender->state != RESEQ_LEG_STATE_DOWN) << leg;
		heard |= reseq_leg_is_heard(sender) << leg;
		balancer->arrivals[leg].known = false;
		balancer->reports[leg].taken_at = 0;
	}
	reseq_scheduler_set_legs(&balancer->scheduler, working, heard, now);
	balancer->peer_session = report->session;
	balancer->report_at = 0;
	greet(balancer, now);
}

/* The other host has held its acknowledgement back for a time, which is no part of the way. */
static void time_round_trip(struct reseq_balancer *balancer, u32 leg,
			    const struct reseq_report *report, u64 now)
{
	struct reseq_flight *flight = &balancer->scheduler.legs[leg].flight;

	for (const struct reseq_ack *ack = report->acks; ack < report->acks + report->ack_count;
	     ack++) {
		const struct reseq_forecast *frame = reseq_flight_find(flight, ack->highest);

		if (ack->leg == leg && frame)
			reseq_estimate_round_trip(&flight->estimate,
						  reseq_wire_time(now) - frame->sent_at -
							  (report->sent_at - ack->arrived_at));
	}
}

static void believe(struct reseq_balancer *balancer, u32 leg, const struct reseq_report *report,
		    u64 now)
{
	bool is_about_us = report->peer_session == balancer->session;

	balancer->reports[leg].taken_at = now;
	balancer->reports[leg].newest = report->sent_at;
	if (report->busy)
		balancer->peer_busy_until = now + PEER_BUSY_TIME;
	if (reseq_arrivals_note_report(&balancer->arrivals[leg], report, now) && report->busy)
		balancer->report_due = U8_MAX;
	if (is_about_us)
		time_round_trip(balancer, leg, report, now);

	/* A faster leg has usually brought the same news already. */
	if (is_recent(balancer->report_at, TRUST_TIME, now) &&
	    reseq_ahead(report->sent_at, balancer->newest_report) <= 0)
		return;
	balancer->report_at = now;
	balancer->newest_report = report->sent_at;
	if (is_about_us)
		reseq_scheduler_acknowledge(&balancer->scheduler, report, now);
}

enum reseq_report_verdict reseq_balancer_take_report(struct reseq_balancer *balancer, u32 leg,
						     const u8 *data, u32 len, u64 now)
{
	const struct reseq_leg_reports *last = &balancer->reports[leg];
	struct reseq_report report;
	enum reseq_report_verdict verdict = reseq_report_parse(data, len, &report);

	balancer->bad_reports += verdict == RESEQ_REPORT_MALFORMED;
	if (verdict == RESEQ_REPORT_OTHER_VERSION)
		balancer->other_version_at = now;
	/* Our own reports return if a switch joins two legs. */
	if (verdict != RESEQ_REPORT_VALID || report.session == balancer->session)
		return verdict;
	if (report.session != balancer->peer_session) {
		if (is_recent(balancer->report_at, TRUST_TIME, now) &&
		    !acknowledges_news(balancer, &report))
			return verdict;
		begin_session(balancer, &report, now);
	}
	if (!is_recent(last->taken_at, TRUST_TIME, now) ||
	    reseq_ahead(report.sent_at, last->newest) > 0)
		believe(balancer, leg, &report, now);
	else
		reseq_arrivals_note_overtaken(&balancer->arrivals[leg], report.count);
	return verdict;
}

/* Sending */

static bool is_busy(const struct reseq_balancer *balancer, u64 now)
{
	return balancer->scheduler.bulk_frames || now < balancer->busy_until;
}

static u64 report_time(const struct reseq_balancer *balancer, u32 leg, u64 now)
{
	const struct reseq_sender *sender = &balancer->scheduler.legs[leg];
	u64 least = reseq_transmission_time(&sender->flight.estimate, REPORT_COST);
	u64 period = IDLE_PERIOD;

	if (sender->state == RESEQ_LEG_STATE_DOWN)
		return U64_MAX;
	if (!sender->flight.sent)
		return now;
	if (balancer->report_due >> leg & 1 &&
	    (reseq_leg_is_heard(sender) || now < balancer->busy_until))
		period = div_u64(least, URGENCY);
	else if (is_busy(balancer, now) || now < balancer->peer_busy_until)
		period = max(least, reseq_leg_is_heard(sender) ? BUSY_PERIOD : SILENT_PERIOD);
	return balancer->reports[leg].sent_at + period;
}

static u32 write_report(struct reseq_balancer *balancer, u32 leg, u64 now, u8 *data)
{
	struct reseq_scheduler *scheduler = &balancer->scheduler;
	struct reseq_flight *flight = &scheduler->legs[leg].flight;
	struct reseq_report report = {
		.session = balancer->session,
		.peer_session = balancer->peer_session,
		.sent_at = reseq_wire_time(now),
		.count = flight->next,
		.leg = leg,
		.busy = is_busy(balancer, now),
	};
	u32 len;

	for (u32 i = 0; i < RESEQ_LINK_MAX_LEGS; i++)
		if (balancer->arrivals[i].known)
			reseq_arrivals_acknowledge(&balancer->arrivals[i],
						   &report.acks[report.ack_count++], now);
	len = reseq_report_write(&report, data);
	reseq_flight_add(flight, NULL, ETH_HLEN + len, now, &scheduler->done);
	balancer->reports[leg].sent_at = now;
	balancer->report_due &= ~(1U << leg);
	return len;
}

u32 reseq_balancer_report(struct reseq_balancer *balancer, u64 now, u32 *leg, u8 *data)
{
	for (*leg = 0; *leg < RESEQ_LINK_MAX_LEGS; ++*leg) {
		if (report_time(balancer, *leg, now) > now)
			continue;
		reseq_scheduler_expire(&balancer->scheduler, now);
		return write_report(balancer, *leg, now, data);
	}
	return 0;
}

u64 reseq_balancer_deadline(const struct reseq_balancer *balancer, u64 now)
{
	u64 deadline = reseq_scheduler_deadline(&balancer->scheduler, now);

	for (u32 leg = 0; leg < RESEQ_LINK_MAX_LEGS; leg++) {
		u64 time = report_time(balancer, leg, now);

		deadline = min(deadline, time);
	}
	return deadline;
}

/* What the host asks */

/*
 * A bulk frame may be lost on the slowest leg, and again when it is resent. It may also wait behind
 * all that a failed leg was carrying. A sparse frame is not resent, so only its slowest copy counts.
 */
u64 reseq_balancer_timeout(const struct reseq_balancer *balancer, bool bulk)
{
	u32 least = U32_MAX, most = 0;

	reseq_for_each_sender(leg, &balancer->scheduler) {
		if (!reseq_leg_is_heard(leg))
			continue;
		least = min(least, leg->flight.estimate.round_trip);
		most = max(most, leg->flight.estimate.round_trip);
	}
	if (bulk)
		return BULK_MARGIN + 2ULL * most * NSEC_PER_USEC;
	return SPARSE_MARGIN + (u64)(most - min(least, most)) * NSEC_PER_USEC / 2;
}

u32 reseq_balancer_best_rate(const struct reseq_balancer *balancer)
{
	u32 rate = 0;

	reseq_for_each_sender(leg, &balancer->scheduler)
		if (leg->state == RESEQ_LEG_STATE_UP)
			rate = max(rate, leg->flight.estimate.rate);
	return rate;
}

u32 reseq_balancer_peer(const struct reseq_balancer *balancer, u64 now)
{
	if (is_recent(balancer->report_at, PEER_MEMORY, now))
		return RESEQ_LINK_PEER_BALANCES;
	if (is_recent(balancer->other_version_at, PEER_MEMORY, now))
		return RESEQ_LINK_PEER_OTHER_VERSION;
	return balancer->other_mode_at > balancer->report_at ? RESEQ_LINK_PEER_OTHER_MODE :
							       RESEQ_LINK_PEER_UNHEARD;
}
