// SPDX-License-Identifier: GPL-2.0
/*
 * receive_rtp PORT [COMMAND...]
 *
 * Runs the command while an ordinary UDP socket listens on the port. Prints a line of the
 * RTP packets that the socket got, each as SSRC:NUMBER, and a line with the number of RTCP
 * packets. Two more such lines are for what reached the devices, before any qdisc; a batch
 * made by GSO or GRO shows there as its first packet.
 *
 * With no command, it answers each line of input with a line of the RTP packets that have come
 * meanwhile, and a line of two numbers: how many have an earlier timestamp than the one before
 * them, and the socket's NAPI id.
 */
#include <arpa/inet.h>
#include <err.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/frame.h"

#define ETH_P_RTAG     0xf1c1
#define RTAG_LEN       6
#define RTP_HEADER_LEN 12
#define RTCP_FIRST     192
#define RTCP_LAST      223
/* Longer than the tests' paths and timeouts together */
#define LINGER_SECONDS 1

/* Nothing is read until the end, so the buffer must hold it all. */
static int open_socket(int family, int protocol)
{
	int fd = socket(family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);
	int size = 1 << 28;

	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)))
		err(EXIT_FAILURE, "socket");
	return fd;
}

/* Returns the length of the next UDP payload for the port, or -1 at the end. */
static int next_on_wire(int tap, u16 port, u8 *payload, size_t size)
{
	struct sockaddr_ll from = {};
	socklen_t from_len = sizeof(from);
	u8 packet[128];
	int len;

	while ((len = recvfrom(tap, packet, sizeof(packet), 0, (struct sockaddr *)&from,
			       &from_len)) >= 0) {
		bool tagged = from.sll_protocol == htons(ETH_P_RTAG);
		const u8 *ip = packet + (tagged ? RTAG_LEN : 0);
		const u8 *udp = ip + sizeof(struct iphdr), *data = udp + sizeof(struct udphdr);

		if (from.sll_pkttype == PACKET_OUTGOING || data + size > packet + len ||
		    (!tagged && from.sll_protocol != htons(ETH_P_IP)) ||
		    ip[offsetof(struct iphdr, protocol)] != IPPROTO_UDP ||
		    read_be16(udp + offsetof(struct udphdr, dest)) != port)
			continue;
		memcpy(payload, data, size);
		return size;
	}
	return -1;
}

static int next_on_socket(int fd, u16 port, u8 *payload, size_t size)
{
	return recv(fd, payload, size, 0);
}

static void print_all(int fd, u16 port, int (*next)(int, u16, u8 *, size_t))
{
	u8 header[RTP_HEADER_LEN] = {};
	unsigned int rtp = 0, rtcp = 0;

	while (next(fd, port, header, sizeof(header)) >= 0) {
		if (header[1] >= RTCP_FIRST && header[1] <= RTCP_LAST)
			rtcp++;
		else
			printf("%s%u:%u", rtp++ ? " " : "", read_be32(header + 8),
			       read_be16(header + 2));
	}
	printf("\n%u\n", rtcp);
}

static void print_news(int fd)
{
	u8 header[RTP_HEADER_LEN] = {};
	unsigned int count = 0, early = 0, napi_id = 0;
	socklen_t size = sizeof(napi_id);
	struct timespec stamp;
	u64 last = 0;

	while (recv(fd, header, sizeof(header), 0) >= 0 && !ioctl(fd, SIOCGSTAMPNS, &stamp)) {
		u64 time = stamp.tv_sec * NSEC_PER_SEC + stamp.tv_nsec;

		printf("%s%u:%u", count++ ? " " : "", read_be32(header + 8), read_be16(header + 2));
		early += time < last;
		last = time;
	}
	getsockopt(fd, SOL_SOCKET, SO_INCOMING_NAPI_ID, &napi_id, &size);
	printf("\n%u %u\n", early, napi_id);
	fflush(stdout);
}

static int answer_input(int fd)
{
	struct timespec stamp;

	/* The first request turns timestamps on. */
	ioctl(fd, SIOCGSTAMPNS, &stamp);
	for (int letter; (letter = getchar()) != EOF;)
		if (letter == '\n')
			print_news(fd);
	return 0;
}

static void run(char **command)
{
	posix_spawn_file_actions_t actions;
	int status;
	pid_t child;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
	if (posix_spawnp(&child, command[0], &actions, NULL, command, environ) ||
	    waitpid(child, &status, 0) < 0 || status)
		errx(EXIT_FAILURE, "%s failed", command[0]);
	posix_spawn_file_actions_destroy(&actions);
}

int main(int argc, char **argv)
{
	struct sockaddr_in address = { .sin_family = AF_INET };
	int fd, tap;
	u16 port;

	if (argc < 2)
		errx(2, "usage: receive_rtp PORT [COMMAND...]");
	port = strtoul(argv[1], NULL, 10);
	address.sin_port = htons(port);
	fd = open_socket(AF_INET, 0);
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)))
		err(EXIT_FAILURE, "port %u", port);
	if (argc == 2)
		return answer_input(fd);
	tap = open_socket(AF_PACKET, htons(ETH_P_ALL));
	run(argv + 2);
	sleep(LINGER_SECONDS);
	print_all(fd, port, next_on_socket);
	print_all(tap, port, next_on_wire);
	return 0;
}
