// SPDX-License-Identifier: GPL-2.0
#include "capture/pcapng_interfaces.h"

#include <ctype.h>
#include <stdlib.h>

#include "common/memory.h"
#include "core/frame.h"

#define LEAST_BLOCK_LEN 12
#define OPTION_NAME	2

enum block_type {
	BLOCK_INTERFACE = 1,
	BLOCK_OLD_PACKET = 2,
	BLOCK_SIMPLE_PACKET = 3,
	BLOCK_PACKET = 6,
	BLOCK_SECTION = 0x0a0d0d0a,
};

static u32 field(const struct pcapng_interfaces *interfaces, u32 at, u32 size)
{
	return read_number(interfaces->head + at, size, !interfaces->big_endian);
}

static void copy_name(char *name, const u8 *text, u32 len)
{
	len = strnlen((const char *)text, len);
	for (u32 i = 0; i < len; i++)
		if (!isalnum(text[i]) && !strchr("._-", text[i]))
			return;
	if (len < IF_NAMESIZE)
		memcpy(name, text, len);
}

static void add_interface(struct pcapng_interfaces *interfaces)
{
	u32 end = min(interfaces->block_len - 4, sizeof(interfaces->head));
	size_t id = interfaces->section_count++;

	interfaces->names =
		array_grow(interfaces->names, id, &interfaces->name_capacity, IF_NAMESIZE);
	interfaces->name_count = max(interfaces->name_count, id + 1);
	memset(interfaces->names[id], 0, IF_NAMESIZE);
	for (u32 at = 16, len; at + 4 <= end; at += 4 + (len + 3) / 4 * 4) {
		len = field(interfaces, at + 2, 2);
		if (field(interfaces, at, 2) == OPTION_NAME && at + 4 + len <= end)
			copy_name(interfaces->names[id], interfaces->head + at + 4, len);
	}
}

static void add_packet(struct pcapng_interfaces *interfaces, u32 id)
{
	interfaces->waiting = array_grow(interfaces->waiting, interfaces->waiting_end,
					 &interfaces->waiting_capacity, sizeof(id));
	interfaces->waiting[interfaces->waiting_end++] = id;
}

static void begin_block(struct pcapng_interfaces *interfaces)
{
	if (field(interfaces, 0, 4) == BLOCK_SECTION) {
		interfaces->big_endian = interfaces->head[8] == 0x1a;
		interfaces->section_count = 0;
	}
	interfaces->block_len = max(field(interfaces, 4, 4), LEAST_BLOCK_LEN);
}

static void end_block(struct pcapng_interfaces *interfaces)
{
	u32 type = field(interfaces, 0, 4);

	if (type == BLOCK_INTERFACE)
		add_interface(interfaces);
	else if (type == BLOCK_PACKET || type == BLOCK_OLD_PACKET)
		add_packet(interfaces, field(interfaces, 8, type == BLOCK_PACKET ? 4 : 2));
	else if (type == BLOCK_SIMPLE_PACKET)
		add_packet(interfaces, 0);
	interfaces->passed = interfaces->block_len = 0;
}

void pcapng_watch(struct pcapng_interfaces *interfaces, const u8 *bytes, size_t size)
{
	interfaces->waiting_end -= interfaces->first_waiting;
	if (interfaces->waiting_end)
		memmove(interfaces->waiting, interfaces->waiting + interfaces->first_waiting,
			interfaces->waiting_end * sizeof(*interfaces->waiting));
	interfaces->first_waiting = 0;

	while (size) {
		u32 passed = interfaces->passed;
		u32 step = min(size, (interfaces->block_len ?: LEAST_BLOCK_LEN) - passed);

		if (passed < sizeof(interfaces->head))
			memcpy(interfaces->head + passed, bytes,
			       min(step, sizeof(interfaces->head) - passed));
		bytes += step;
		size -= step;
		interfaces->passed += step;
		if (interfaces->passed == LEAST_BLOCK_LEN)
			begin_block(interfaces);
		if (interfaces->passed == interfaces->block_len)
			end_block(interfaces);
	}
}

u32 pcapng_take_id(struct pcapng_interfaces *interfaces)
{
	if (interfaces->first_waiting == interfaces->waiting_end)
		return 0;
	return interfaces->waiting[interfaces->first_waiting++];
}

void pcapng_interfaces_free(struct pcapng_interfaces *interfaces)
{
	free(interfaces->names);
	free(interfaces->waiting);
}
