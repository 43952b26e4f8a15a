// SPDX-License-Identifier: GPL-2.0
#include "advice/trial.h"

struct trial {
	struct measurement *measurement;
	struct lane *lanes;
	struct simulated_pool pool;
};

static void end_lane(struct lane *lane)
{
	if (lane->buffer)
		lane->result = simulated_buffer_finish(lane->buffer);
	lane->buffer = NULL;
	lane->rule = NULL;
}

/* A flow has its buffer only from its first packet to its last. */
static void visit(void *context, struct logged *logged)
{
	struct trial *trial = context;
	const struct measurement *measurement = trial->measurement;
	const struct flow *flow = measurement->flow_of_leg[logged->leg];
	struct lane *lane = flow ? &trial->lanes[flow->index] : NULL;

	if (!lane || !lane->rule)
		return;
	if (!lane->buffer) {
		lane->buffer = simulated_buffer_new(&trial->pool, lane->rule, lane->timeout);
		lane->packets_left = flow->order.packets;
	}
	simulated_buffer_add(lane->buffer, measurement->traffic->legs[logged->leg],
			     measurement_arrival(measurement, logged),
			     measurement_is_copy(measurement, logged));
	if (!--lane->packets_left)
		end_lane(lane);
}

int trial_run(struct measurement *measurement, struct lane *lanes, struct error *error)
{
	struct trial trial = { .measurement = measurement, .lanes = lanes };
	bool is_needed = false;
	int result = 0;

	for (size_t i = 0; i < measurement->flow_count; i++)
		is_needed |= !!lanes[i].rule;
	if (is_needed)
		result = arrival_log_play(&measurement->traffic->log, "Trying a rule", visit,
					  &trial, error);
	for (size_t i = 0; i < measurement->flow_count; i++)
		end_lane(&lanes[i]);
	simulated_pool_free(&trial.pool);
	return result;
}
