// SPDX-License-Identifier: GPL-2.0
/*
 * relay_in_gre DEV COMMAND...
 *
 * While the command runs, sends each frame that DEV receives to 127.0.0.1 in GRE. A gretap
 * device takes it out in place, 38 bytes after an aligned IP header, where its own is unaligned.
 */
#include <arpa/inet.h>
#include <err.h>
#include <linux/if_ether.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "rigs/player.h"

#define GRE_HEADER_LEN 4

static void relay(int from, int to)
{
	static u8 packet[GRE_HEADER_LEN + FRAME_MAX_LEN] = { 0, 0, ETH_P_TEB >> 8,
							     ETH_P_TEB & 0xff };
	struct sockaddr_in here = { .sin_family = AF_INET, .sin_addr = { htonl(INADDR_LOOPBACK) } };
	ssize_t len;

	do
		len = read(from, packet + GRE_HEADER_LEN, FRAME_MAX_LEN);
	while (len > 0 && sendto(to, packet, GRE_HEADER_LEN + len, 0, (struct sockaddr *)&here,
				 sizeof(here)) > 0);
	err(EXIT_FAILURE, "relaying");
}

int main(int argc, char **argv)
{
	int from, to;

	if (argc < 3)
		errx(2, "usage: relay_in_gre DEV COMMAND...");
	from = open_packet_socket(argv[1], ETH_P_ALL);
	to = socket(AF_INET, SOCK_RAW, IPPROTO_GRE);
	if (to < 0)
		err(EXIT_FAILURE, "socket");
	if (!fork()) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		relay(from, to);
	}
	execvp(argv[2], argv + 2);
	err(EXIT_FAILURE, "%s", argv[2]);
}
