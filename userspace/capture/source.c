// SPDX-License-Identifier: GPL-2.0
#include "capture/source.h"

#include "text/units.h"

#define PROGRESS_PACKETS 16384

int source_begin(struct source *source, source_read_fn *read, struct error *error)
{
	int type = pcap_datalink(source->pcap);

	if (!link_layer_init(&source->link, type)) {
		error_format(error,
			     "%s has the link type %s; capture on an Ethernet or IP device, "
			     "or with 'tcpdump -i any'",
			     source->name, pcap_datalink_val_to_description_or_dlt(type));
		source_close(source);
		return -1;
	}
	source->read = read;
	source->progress = progress_start();
	return 0;
}

void source_show_progress(struct source *source)
{
	if (!progress_renew(&source->progress))
		return;
	fprintf(stderr, "%llu packets", source->packets);
	if (source->file_size)
		fprintf(stderr, ", %.0f%%", 100.0 * gzoffset(source->file) / source->file_size);
	if (source->live)
		fputs("; Ctrl-C gives the result so far", stderr);
}

/* The order in the capture is the order of arrival, whatever the clock did. */
static u64 arrival_time(struct source *source, const struct timeval *stamp)
{
	u64 time = (u32)stamp->tv_sec * NSEC_PER_SEC + (u32)stamp->tv_usec;

	if (!source->packets)
		source->first_time = time;
	if (time < source->last_time) {
		source->steps_back++;
		source->longest_step_back =
			max(source->longest_step_back, source->last_time - time);
	}
	source->last_time = max(source->last_time, time);
	return source->last_time;
}

int source_next(struct source *source, struct captured *packet, struct error *error)
{
	for (;; source->repeats++) {
		struct pcap_pkthdr *header;
		int result = source->read(source, &header, &packet->data, error);

		if (result <= 0) {
			progress_clear(&source->progress);
			return result;
		}
		packet->time = arrival_time(source, &header->ts);
		packet->caplen = header->caplen;
		packet->len = max(header->len, header->caplen);
		packet->interface = source->is_pcapng ? 1 + pcapng_take_id(&source->interfaces) : 0;
		if (++source->packets % PROGRESS_PACKETS == 0)
			source_show_progress(source);
		if (link_layer_decode(&source->link, packet))
			return 1;
	}
}

struct reseq_path_id source_device(const struct source *source, u32 interface)
{
	const struct pcapng_interfaces *listed = &source->interfaces;
	struct reseq_path_id id = { .number = interface, .type = TCA_RESEQ_PATH_DEV };
	bool is_index = !source->is_pcapng || link_layer_has_index(&source->link);
	char *name = (char *)id.bytes;

	if (source->live)
		if_indextoname(interface, name);
	else if (!is_index && interface - 1 < listed->name_count)
		memcpy(name, listed->names[interface - 1], IF_NAMESIZE);
	if (!*name)
		snprintf(name, IF_NAMESIZE, "if%u", interface - !is_index);
	return id;
}

void source_add_warnings(const struct source *source, struct warnings *warnings)
{
	struct pcap_stat stat;

	if (source->cut_off)
		warnings_add(warnings,
			     "%s is cut off after %llu packet%s; this is the result so far",
			     source->name, source->packets, plural(source->packets));
	if (source->steps_back)
		warnings_add(warnings,
			     "the time runs backwards at %llu packet%s, by up to %s; each is taken "
			     "to have come with the one before (reordercap sorts a file by time)",
			     source->steps_back, plural(source->steps_back),
			     format_time(source->longest_step_back).text);
	if (source->live && !pcap_stats(source->pcap, &stat) && stat.ps_drop)
		warnings_add(
			warnings,
			"the capture could not keep up and missed %u packet%s, which count as lost",
			stat.ps_drop, plural(stat.ps_drop));
}

void source_close(struct source *source)
{
	progress_clear(&source->progress);
	link_layer_free(&source->link);
	pcap_close(source->pcap);
	pcapng_interfaces_free(&source->interfaces);
}
