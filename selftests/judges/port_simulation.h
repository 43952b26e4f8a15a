/* SPDX-License-Identifier: GPL-2.0 */
/* A port's queues, packet by packet: strict priority, and 802.1Q's credit-based shapers. */
#ifndef SELFTESTS_PORT_SIMULATION_H
#define SELFTESTS_PORT_SIMULATION_H

#include "calculus/network.h"

struct queued_packet {
	struct queued_packet *next;
	u32 len;
	bool slow; /* it meets all the other traffic that it may, and the least service rate */
};

struct simulated_port {
	const struct net_port *settings;
	bool frozen_credit; /* it stands still while traffic above the shapers is sent */
	struct class_queue {
		struct queued_packet *head, *tail;
		double idle_slope;
		s64 credit; /* as the time that the slope takes to gather it */
	} queues[NET_MAX_CLASSES];
	int sending; /* a class, or one of the three below */
	u64 updated, busy_until, control_full;
};

#define SENDING_NOTHING	    (-2)
#define SENDING_BEST_EFFORT (-1)
#define SENDING_CONTROL	    NET_MAX_CLASSES

u64 time_for(double bytes, double rate);

/* The bucket is full at *@full. Returns the first moment from @now on that has the tokens. */
u64 take_tokens(const struct bucket *bucket, u32 len, u64 now, u64 *full);

void port_enqueue(struct simulated_port *port, u8 rank, struct queued_packet *packet, u64 now);

/*
 * Call it after that, and again at *@next unless that is zero. Returns the packet that it
 * begins to send, if any, whose last bit leaves at *@next.
 */
struct queued_packet *port_serve(struct simulated_port *port, u64 now, u64 *next);

#endif
