// SPDX-License-Identifier: GPL-2.0
#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_format(struct error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(error->text, sizeof(error->text), format, args);
	va_end(args);
}

void error_prepend(struct error *error, const char *format, ...)
{
	struct error place, cause = *error;
	va_list args;

	va_start(args, format);
	vsnprintf(place.text, sizeof(place.text), format, args);
	va_end(args);
	error_format(error, "%s: %s", place.text, cause.text);
}
