// SPDX-License-Identifier: GPL-2.0
#include "analysis/measurement.h"

#include <stdlib.h>

struct arrival *measurement_arrival(const struct measurement *measurement, struct logged *logged)
{
	struct flow *flow = measurement->flow_of_leg[logged->leg];

	if (flow->order.rule->renumbers) {
		if (logged->index <= flow->renumbered_index)
			memset(&flow->renumbering, 0, sizeof(flow->renumbering));
		flow->renumbered_index = logged->index;
		arrival_renumber(&logged->arrival, flow->order.rule, &flow->renumbering);
	}
	if (measurement->traffic->legs[logged->leg]->is_resent)
		logged->arrival.flags |= RESEQ_RESENT;
	logged->arrival.judgement = arrival_log_judgement(&measurement->traffic->log,
							  measurement->judgements, logged->index);
	return &logged->arrival;
}

struct flow **measurement_sorted(const struct measurement *measurement,
				 int (*compare)(const void *, const void *))
{
	struct flow **flows = xcalloc(measurement->flow_count + 1, sizeof(*flows));

	for (size_t i = 0; i < measurement->flow_count; i++)
		flows[i] = measurement->flows[i];
	qsort(flows, measurement->flow_count, sizeof(*flows), compare);
	return flows;
}

void measurement_free(struct measurement *measurement)
{
	for (size_t i = 0; i < measurement->flow_count; i++)
		flow_free(measurement->flows[i]);
	free(measurement->flows);
	free(measurement->flow_of_leg);
	free(measurement->path_of_leg);
	if (measurement->traffic)
		arrival_log_free_judgements(&measurement->traffic->log, measurement->judgements);
	memset(measurement, 0, sizeof(*measurement));
}
