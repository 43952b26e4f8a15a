/* SPDX-License-Identifier: GPL-2.0 */
#include "advice/advice.h"
