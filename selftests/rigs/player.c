// SPDX-License-Identifier: GPL-2.0
#include "rigs/player.h"

#include <arpa/inet.h>
#include <err.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/net_tstamp.h>
#include <net/if.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "common/memory.h"

#define ADDRESSES_LEN (2 * ETH_ALEN)
#define RTAG_LEN      6
/* The kernel turns time stamps on from a work queue. */
#define SETTLING_TIME (50 * NSEC_PER_MSEC)

static void set_option(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(EXIT_FAILURE, "setsockopt %d", name);
}

int open_packet_socket(const char *dev, u16 protocol)
{
	struct sockaddr_ll address = { .sll_family = AF_PACKET,
				       .sll_protocol = htons(protocol),
				       .sll_ifindex = if_nametoindex(dev) };
	int fd = socket(AF_PACKET, SOCK_RAW, 0);

	if (fd < 0 || !address.sll_ifindex ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)))
		err(EXIT_FAILURE, "%s", dev);
	set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, 1 << 29);
	set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, 1 << 29);
	return fd;
}

static u64 to_ns(const struct timespec *time)
{
	return time->tv_sec * NSEC_PER_SEC + time->tv_nsec;
}

/* The kernel stamps packets with this clock. */
static u64 wall_clock(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return to_ns(&now);
}

static void sleep_until(u64 time)
{
	struct timespec until = { time / NSEC_PER_SEC, time % NSEC_PER_SEC };

	clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &until, NULL);
}

/* The receiving side takes the outer VLAN tag out of the frame. */
static u32 put_tag_back(u8 *frame, u32 len, const struct tpacket_auxdata *aux)
{
	u16 tag[] = { htons(aux->tp_vlan_tpid), htons(aux->tp_vlan_tci) };

	if (!(aux->tp_status & TP_STATUS_VLAN_VALID))
		return len;
	memmove(frame + ADDRESSES_LEN + sizeof(tag), frame + ADDRESSES_LEN, len - ADDRESSES_LEN);
	memcpy(frame + ADDRESSES_LEN, tag, sizeof(tag));
	return len + sizeof(tag);
}

/* Returns the length, or -1 if nothing is waiting. */
static int receive(int fd, int flags, u8 *frame, u64 *time)
{
	struct iovec data = { frame, FRAME_MAX_LEN };
	u64 control[32];
	struct msghdr message = { .msg_iov = &data,
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };
	int len = recvmsg(fd, &message, flags | MSG_DONTWAIT);

	if (len < 0)
		return -1;
	for (struct cmsghdr *c = CMSG_FIRSTHDR(&message); c; c = CMSG_NXTHDR(&message, c)) {
		if (c->cmsg_level == SOL_SOCKET)
			*time = to_ns((struct timespec *)CMSG_DATA(c));
		else if (c->cmsg_type == PACKET_AUXDATA)
			len = put_tag_back(frame, len, (struct tpacket_auxdata *)CMSG_DATA(c));
	}
	return len;
}

static bool same_frame(const struct player *player, const struct played_frame *sent, const u8 *got,
		       u32 len)
{
	const u8 *tag = player->untagged ? memmem(sent->bytes, sent->len, "\xf1\xc1", 2) : NULL;
	u32 before = tag ? tag - sent->bytes : sent->len, cut = tag ? RTAG_LEN : 0;

	return len == sent->len - cut && !memcmp(got, sent->bytes, before) &&
	       !memcmp(got + before, sent->bytes + before + cut, len - before);
}

static int collect_departures(const struct player *player, int fd, struct trace *trace,
			      const struct played_frame *frames, u64 start)
{
	static u8 frame[FRAME_MAX_LEN + 4];
	size_t arrived = 0;
	u64 time = 0;
	int len;

	while ((len = receive(fd, 0, frame, &time)) >= 0) {
		size_t i;

		while (arrived < trace->count && trace->packets[arrived].arrival <= time - start)
			arrived++;
		/* Most packets leave soon after they came, so look backwards. */
		for (i = arrived; i; i--)
			if (trace->packets[i - 1].departure == TRACE_NEVER &&
			    same_frame(player, &frames[i - 1], frame, len))
				break;
		if (!i) {
			warnx("frame %zu out, of %d bytes, is none that went in", trace->departed,
			      len);
			return EXIT_FAILURE;
		}
		trace_depart(trace, &trace->packets[i - 1], time - start);
	}
	return 0;
}

/* Returns whether it kept to the schedule. */
static bool collect_arrivals(const struct player *player, int fd, struct trace *trace, u64 start)
{
	static u8 nothing[FRAME_MAX_LEN];
	bool punctual = true;
	u64 time = 0;

	for (size_t i = 0; i < trace->count; i++) {
		if (receive(fd, MSG_ERRQUEUE, nothing, &time) < 0)
			errx(EXIT_FAILURE, "frame %zu never reached the qdisc", i);
		if (player->tolerance &&
		    time - start > trace->packets[i].arrival + player->tolerance)
			punctual = false;
		trace->packets[i].arrival = time - start;
	}
	return punctual;
}

/* On two CPUs a veth would reorder what the qdisc has put in order. */
static void run_alone(void)
{
	struct sched_param priority = { 1 };
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	sched_setaffinity(0, sizeof(one), &one);
	sched_setscheduler(0, SCHED_FIFO, &priority);
	prctl(PR_SET_TIMERSLACK, 1);
	/* While a guest waits for a page of this program, its clock skips ahead. */
	mlockall(MCL_CURRENT);
}

int play_frames(const struct player *player, struct trace *trace, const struct played_frame *frames)
{
	int sender = open_packet_socket(player->send_on, 0);
	int tap = open_packet_socket(player->capture_on, ETH_P_ALL);
	bool punctual;
	int status;
	u64 start;

	run_alone();
	set_option(sender, SOL_SOCKET, SO_TIMESTAMPING,
		   SOF_TIMESTAMPING_TX_SCHED | SOF_TIMESTAMPING_SOFTWARE |
			   SOF_TIMESTAMPING_OPT_TSONLY);
	set_option(tap, SOL_SOCKET, SO_TIMESTAMPNS, 1);
	set_option(tap, SOL_PACKET, PACKET_AUXDATA, 1);

	start = wall_clock() + SETTLING_TIME;
	for (size_t i = 0; i < trace->count; i++) {
		if (player->interlude && i == trace->count - 1 && system(player->interlude))
			errx(EXIT_FAILURE, "failed: %s", player->interlude);
		sleep_until(start + trace->packets[i].arrival);
		/* It fails when the qdisc drops the frame, which is for the test to judge. */
		send(sender, frames[i].bytes, frames[i].len, 0);
	}
	sleep_until(wall_clock() + player->linger);

	punctual = collect_arrivals(player, sender, trace, start);
	status = collect_departures(player, tap, trace, frames, start);
	close(sender);
	close(tap);
	return status ?: punctual ? 0 : PLAYER_OFF_SCHEDULE;
}

int play_trace(const struct player *player, struct trace *trace, const struct frame_spec *spec)
{
	struct played_frame *frames = xcalloc(trace->count, sizeof(*frames));
	size_t count = trace->count;
	int status;

	for (size_t i = 0; i < count; i++) {
		const struct trace_packet *packet = &trace->packets[i];
		struct frame_spec own = *spec;

		if (packet->flow == TRACE_OTHER)
			own.carrier = "udp";
		own.number = packet->number;
		own.stream = packet->flow >= 'A' ? packet->flow - 'A' + 1 : 1;
		own.len = packet->len ?: spec->len ?: TRACE_LEN;
		own.mark = i;
		frames[i].bytes = xcalloc(max(own.len, FRAME_MIN_ROOM), 1);
		frames[i].len = frame_build(&own, frames[i].bytes);
		if (!frames[i].len)
			errx(EXIT_FAILURE, "no frames of '%s'", own.carrier);
	}
	status = play_frames(player, trace, frames);
	for (size_t i = 0; i < count; i++)
		free(frames[i].bytes);
	free(frames);
	return status;
}
