/* SPDX-License-Identifier: GPL-2.0 */
/* The steps that make a measurement: the legs are gathered into flows, judged and measured. */
#ifndef RESEQ_ANALYSIS_MEASURING_H
#define RESEQ_ANALYSIS_MEASURING_H

#include "analysis/measurement.h"

/* @by_id joins the legs that the key keeps apart. Even a failure leaves something to free. */
int measurement_make(struct measurement *measurement, struct traffic *traffic, bool by_id,
		     struct error *error);

#endif
