/* SPDX-License-Identifier: GPL-2.0 */
#include "path/flags.h"
