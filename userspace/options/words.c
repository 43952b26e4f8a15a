// SPDX-License-Identifier: GPL-2.0
#include "options/words.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/carrier.h"

#define MAX_WORDS 64
#define MAX_TEXT  1024

enum value_kind {
	COUNT,
	HEX,
	TIME,
	SIZE,
	FLAG,
	CHOICE,
	CARRIER,
	PORTS,
	START,
	ID
};

/* In the order in which they are shown. A row with no word is the rest of the one before. */
static const struct keyword {
	int attribute;
	enum value_kind kind;
	const char *word;
	const char *json_name;
	const char *choices[3];
} keywords[] = {
	{ TCA_RESEQ_CARRIER, CARRIER, "seq", "seq", {} },
	{ TCA_RESEQ_RAW_BASE, CHOICE, "base", "base", { "eth", "ip", "udp" } },
	{ TCA_RESEQ_RAW_TYPE, HEX, "type", "type", {} },
	{ TCA_RESEQ_RAW_OFFSET, COUNT, "offset", "offset", {} },
	{ TCA_RESEQ_RAW_BITS, COUNT, "bits", "bits", {} },
	{ TCA_RESEQ_RAW_LE, FLAG, "le", "le", {} },
	{ TCA_RESEQ_RAW_ID_OFFSET, ID, "id", "id_offset", {} },
	{ TCA_RESEQ_RAW_ID_BYTES, COUNT, NULL, "id_bytes", {} },
	{ TCA_RESEQ_TIMEOUT, TIME, "timeout", "timeout_ns", {} },
	{ TCA_RESEQ_BUFFER, SIZE, "buffer", "buffer_bytes", {} },
	{ TCA_RESEQ_PACKETS, COUNT, "packets", "packets", {} },
	{ TCA_RESEQ_PORT_MIN, PORTS, "port", "port_min", {} },
	{ TCA_RESEQ_PORT_MAX, COUNT, NULL, "port_max", {} },
	{ TCA_RESEQ_KEY, CHOICE, "key", "key", { "auto", "id", "none" } },
	{ TCA_RESEQ_START, START, "start", "start", { "wait", "first", "number" } },
	{ TCA_RESEQ_START_NUMBER, COUNT, NULL, "start_number", {} },
	{ TCA_RESEQ_LATE, CHOICE, "late", "late", { "drop", "pass" } },
	{ TCA_RESEQ_OVERFLOW, CHOICE, "overflow", "overflow", { "drop", "flush" } },
	{ TCA_RESEQ_WINDOW, COUNT, "window", "window", {} },
	{ TCA_RESEQ_IDLE, TIME, "idle", "idle_ns", {} },
	{ TCA_RESEQ_MODULUS, COUNT, "modulus", "modulus", {} },
	{ TCA_RESEQ_UNTAG, FLAG, "untag", "untag", {} },
	{ TCA_RESEQ_FLOWS, COUNT, "flows", "flows", {} },
	{ TCA_RESEQ_LIMIT, COUNT, "limit", "limit", {} },
	{ TCA_RESEQ_MEMORY_LIMIT, SIZE, "memory_limit", "memory_limit_bytes", {} },
};

const struct unit_syntax reseq_units = { .parse_size = parse_size };

static __printf(2, 3) void append(struct options_text *out, const char *format, ...)
{
	size_t length = strlen(out->text);
	va_list args;

	va_start(args, format);
	vsnprintf(out->text + length, sizeof(out->text) - length, format, args);
	va_end(args);
}

struct options_text carrier_names(void)
{
	struct options_text out = {};

	for (int i = RESEQ_CARRIER_RAW + 1; reseq_carriers[i].name; i++)
		append(&out, "%s ", reseq_carriers[i].name);
	append(&out, "%s", reseq_carriers[RESEQ_CARRIER_RAW].name);
	return out;
}

static int parse_choice(const struct keyword *keyword, const char *text, u64 *value,
			struct error *error)
{
	const char *const *choices = keyword->choices;

	for (*value = 0; *value < ARRAY_SIZE(keyword->choices) && choices[*value]; ++*value)
		if (!strcmp(text, choices[*value]))
			return 0;
	if (!choices[2])
		return error_set(error, "'%s' is not %s or %s", text, choices[0], choices[1]);
	return error_set(error, "'%s' is not %s, %s or %s%s", text, choices[0], choices[1],
			 keyword->kind == START ? "a " : "", choices[2]);
}

static int parse_ports(const char *text, u64 *low, u64 *high, struct error *error)
{
	const char *dash = strchr(text, '-'), *low_text = text;
	char first[24];

	if (!strcmp(text, "any")) {
		*low = 0;
		*high = U16_MAX;
		return 0;
	}
	if (dash && dash > text && dash - text < (int)sizeof(first)) {
		snprintf(first, sizeof(first), "%.*s", (int)(dash - text), text);
		low_text = first;
		text = dash + 1;
	}
	if (parse_count(low_text, U16_MAX, low, error))
		return -1;
	return parse_count(text, U16_MAX, high, error);
}

/* Sets the keyword's attribute, and that of the row after it if it takes two. */
static int parse_value(struct reseq_options *options, const struct keyword *keyword, char **words,
		       const struct unit_syntax *syntax, struct error *error)
{
	u64 most = reseq_option_is_wide(keyword->attribute) ? U64_MAX : U32_MAX;
	u64 *value = &options->value[keyword->attribute], *second = value + 1;
	u64 second_bit = BIT_ULL(keyword->attribute + 1);

	options->given |= BIT_ULL(keyword->attribute);
	switch (keyword->kind) {
	case FLAG:
		*value = 1;
		return 0;
	case TIME:
		return parse_time(words[0], syntax->bare_time_unit, value, error);
	case SIZE:
		if (syntax->parse_size(words[0], value, error))
			return -1;
		return *value > most ? error_set(error, "'%s' is not below 2 GiB", words[0]) : 0;
	case CARRIER:
		if (reseq_carrier_find(words[0]) < 0)
			return error_set(error, "unknown carrier '%s'; choose from %s", words[0],
					 carrier_names().text);
		*value = reseq_carrier_find(words[0]);
		return 0;
	case PORTS:
		options->given |= second_bit;
		return parse_ports(words[0], value, second, error);
	case ID:
		options->given |= second_bit;
		if (parse_count(words[0], most, value, error))
			return -1;
		return parse_count(words[1], most, second, error);
	case START:
		options->given &= ~second_bit;
		if (!isdigit((u8)words[0][0]) && strcmp(words[0], "number"))
			return parse_choice(keyword, words[0], value, error);
		options->given |= second_bit;
		*value = TC_RESEQ_START_NUMBER;
		return parse_count(words[0], U64_MAX, second, error);
	case CHOICE:
		return parse_choice(keyword, words[0], value, error);
	default:
		return parse_count(words[0], most, value, error);
	}
}

static const struct keyword *find_keyword(const char *word)
{
	for (size_t i = 0; i < ARRAY_SIZE(keywords); i++)
		if (keywords[i].word && !strcmp(word, keywords[i].word))
			return &keywords[i];
	return NULL;
}

int options_parse_words(struct reseq_options *options, int argc, char **argv,
			const struct unit_syntax *syntax, struct error *error)
{
	for (int at = 0; at < argc; at++) {
		const struct keyword *keyword = find_keyword(argv[at]);
		int values;

		if (!keyword)
			return error_set(error, "unknown option '%s'", argv[at]);
		values = keyword->kind == ID ? 2 : keyword->kind != FLAG;
		if (at + values >= argc)
			return error_set(error, "%s needs %s", keyword->word,
					 values == 2 ? "an offset and a length" : "a value");
		if (parse_value(options, keyword, argv + at + 1, syntax, error))
			return error_wrap(error, "%s", keyword->word);
		at += values;
	}
	return 0;
}

int options_parse_text(struct reseq_options *options, const char *text, struct error *error)
{
	char copy[MAX_TEXT], *words[MAX_WORDS], *rest = copy, *word;
	int count = 0;

	if (snprintf(copy, sizeof(copy), "%s", text) >= MAX_TEXT)
		return error_set(error, "a rule has fewer than %d characters", MAX_TEXT);
	while ((word = strtok_r(NULL, " \t\r\n", &rest))) {
		if (count == MAX_WORDS)
			return error_set(error, "a rule has at most %d words", MAX_WORDS);
		words[count++] = word;
	}
	return options_parse_words(options, count, words, &reseq_units, error);
}

int options_parse_one(struct reseq_options *options, const char *keyword, const char *value,
		      struct error *error)
{
	char *words[] = { (char *)keyword, (char *)value };
	char text[MAX_TEXT + 1];

	if (!value || (strcmp(keyword, "seq") && strcmp(keyword, "id")))
		return options_parse_words(options, value ? 2 : 1, words, &reseq_units, error);
	/* A whole rule, as "reseq measure" prints it, brings the keyword along. */
	snprintf(text, sizeof(text), "%s %s", strncmp(value, "seq ", 4) ? keyword : "", value);
	return options_parse_text(options, text, error);
}

static const char *value_name(const struct keyword *keyword, u64 value)
{
	if (keyword->kind == CARRIER)
		return reseq_carriers[value].name;
	/* A newer module may know more choices. */
	return value < ARRAY_SIZE(keyword->choices) ? keyword->choices[value] : NULL;
}

static void append_value(struct options_text *out, const struct keyword *keyword, const u64 *value)
{
	if (keyword->kind == START && *value == TC_RESEQ_START_NUMBER)
		append(out, " %llu", value[1]);
	else if (value_name(keyword, *value))
		append(out, " %s", value_name(keyword, *value));
	else if (keyword->kind == TIME)
		append(out, " %s", format_time(*value).text);
	else if (keyword->kind == PORTS && value[0] != value[1])
		append(out, " %llu-%llu", value[0], value[1]);
	else if (keyword->kind == ID)
		append(out, " %llu %llu", value[0], value[1]);
	else if (keyword->kind == HEX && *value > 0xff)
		append(out, " 0x%04llx", *value);
	else if (keyword->kind != FLAG)
		append(out, " %llu", *value);
}

struct options_text options_format(const struct reseq_options *options)
{
	struct options_text out = {};

	for (size_t i = 0; i < ARRAY_SIZE(keywords); i++) {
		const struct keyword *keyword = &keywords[i];
		const u64 *value = &options->value[keyword->attribute];

		if (!keyword->word || !reseq_option_given(options, keyword->attribute) ||
		    (keyword->kind == FLAG && !*value))
			continue;
		append(&out, "%s%s", *out.text ? " " : "", keyword->word);
		append_value(&out, keyword, value);
	}
	return out;
}

bool option_field(const struct reseq_options *options, int attribute, struct option_field *field)
{
	for (size_t i = 0; i < ARRAY_SIZE(keywords); i++) {
		if (keywords[i].attribute != attribute || !reseq_option_given(options, attribute))
			continue;
		*field = (struct option_field){
			.name = keywords[i].json_name,
			.text = value_name(&keywords[i], options->value[attribute]),
			.number = options->value[attribute],
			.is_flag = keywords[i].kind == FLAG,
		};
		return true;
	}
	return false;
}
