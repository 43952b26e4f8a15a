// SPDX-License-Identifier: GPL-2.0
/* Live capture. */
#include <poll.h>
#include <signal.h>

#include "capture/source.h"

#define KERNEL_BUFFER (64 << 20)
/* The kernel hands packets over in blocks, at the latest after this long. */
#define BLOCK_TIMEOUT_MS 20
#define LAST_BLOCK_WAIT	 (5 * BLOCK_TIMEOUT_MS * NSEC_PER_MSEC)

static volatile sig_atomic_t interrupted;
static struct sigaction usual_sigint, usual_sigterm;

static void interrupt(int number)
{
	interrupted = true;
}

static int explain_refusal(const struct source *source, int status, struct error *error)
{
	const char *cause = pcap_geterr(source->pcap);

	if (status == PCAP_ERROR_PERM_DENIED)
		cause = "no permission; run as root, or give reseq CAP_NET_RAW";
	else if (status == PCAP_ERROR_NO_SUCH_DEVICE)
		cause = "no such device; 'ip link' lists them";
	else if (status == PCAP_ERROR_IFACE_NOT_UP)
		cause = "it is down; 'ip link set' brings it up";
	return error_set(error, "cannot capture on %s: %s", source->name,
			 *cause ? cause : pcap_statustostr(status));
}

static int activate(pcap_t *pcap)
{
	char complaint[PCAP_ERRBUF_SIZE];
	int status = pcap_set_tstamp_precision(pcap, PCAP_TSTAMP_PRECISION_NANO);

	if (status < 0)
		return status;
	pcap_set_buffer_size(pcap, KERNEL_BUFFER);
	pcap_set_timeout(pcap, BLOCK_TIMEOUT_MS);
	status = pcap_activate(pcap);
	if (status < 0)
		return status;
	/* The second version names the interface. If it is refused, the first will do. */
	if (pcap_datalink(pcap) == DLT_LINUX_SLL)
		pcap_set_datalink(pcap, DLT_LINUX_SLL2);
	return pcap_setnonblock(pcap, true, complaint);
}

static bool time_is_up(struct source *source)
{
	u64 now = monotonic_ns();

	if (interrupted) {
		interrupted = false;
		source->stop_at = min(source->stop_at, now + LAST_BLOCK_WAIT);
	}
	if (now < source->stop_at)
		return false;
	sigaction(SIGINT, &usual_sigint, NULL);
	sigaction(SIGTERM, &usual_sigterm, NULL);
	return true;
}

static int read_device(struct source *source, struct pcap_pkthdr **header, const u8 **data,
		       struct error *error)
{
	struct pollfd readable = { .fd = pcap_get_selectable_fd(source->pcap), .events = POLLIN };

	while (!time_is_up(source)) {
		int result = pcap_next_ex(source->pcap, header, data);

		if (result == 1)
			return 1;
		if (result < 0 && !source->packets)
			return explain_refusal(source, result, error);
		if (result < 0) {
			source->cut_off = true;
			source->stop_at = 0;
		}
		source_show_progress(source);
		poll(&readable, 1, BLOCK_TIMEOUT_MS);
	}
	return 0;
}

int source_open_device(struct source *source, const char *device, u64 duration, struct error *error)
{
	struct sigaction action = { .sa_handler = interrupt, .sa_flags = SA_RESTART };
	char complaint[PCAP_ERRBUF_SIZE];
	int status;

	*source = (struct source){ .name = device, .live = true, .stop_at = U64_MAX };
	source->pcap = pcap_create(device, complaint);
	if (!source->pcap)
		return error_set(error, "cannot capture on %s: %s", device, complaint);
	sigaction(SIGINT, &action, &usual_sigint);
	sigaction(SIGTERM, &action, &usual_sigterm);
	status = activate(source->pcap);
	if (status < 0) {
		explain_refusal(source, status, error);
		pcap_close(source->pcap);
		return -1;
	}
	if (duration && duration < U64_MAX / 2)
		source->stop_at = monotonic_ns() + duration + LAST_BLOCK_WAIT;
	return source_begin(source, read_device, error);
}
