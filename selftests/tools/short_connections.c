// SPDX-License-Identifier: GPL-2.0
/*
 * short_connections serve PORT
 * short_connections COUNT PORT ADDRESS...
 *
 * Makes COUNT short TCP connections, a hundred at a time, to the addresses in turn. Each sends
 * a few segments of its own random bytes, and the server answers with their CRC. Prints how
 * many answers were right. A server that forks for each would take a guest minutes.
 */
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "traffic/random.h"

#define AT_ONCE	    100
#define SEGMENT_LEN 200
#define SEGMENTS    3

static void serve(u16 port)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_port = htons(port) };
	int listener = socket(AF_INET, SOCK_STREAM, 0), fd;

	if (bind(listener, (struct sockaddr *)&address, sizeof(address)) ||
	    listen(listener, 2 * AT_ONCE))
		err(EXIT_FAILURE, "port %u", port);
	while ((fd = accept(listener, NULL, NULL)) >= 0) {
		u8 data[SEGMENTS * SEGMENT_LEN];
		u32 crc = 0;
		ssize_t len;

		while ((len = read(fd, data, sizeof(data))) > 0)
			crc = crc32(crc, data, len);
		if (len < 0 || write(fd, &crc, sizeof(crc)) < 0)
			err(EXIT_FAILURE, "a connection");
		close(fd);
	}
	err(EXIT_FAILURE, "accept");
}

/* The socket blocks again afterwards, so that the first write waits for the handshake. */
static int begin_connection(const char *host, u16 port)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_port = htons(port) };
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0), on = 1;

	address.sin_addr.s_addr = inet_addr(host);
	if (setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on)) ||
	    (connect(fd, (struct sockaddr *)&address, sizeof(address)) && errno != EINPROGRESS) ||
	    fcntl(fd, F_SETFL, 0))
		err(EXIT_FAILURE, "connect to %s", host);
	return fd;
}

/* Returns the CRC of what it sent. */
static u32 send_request(int fd, u64 *seed)
{
	u8 data[SEGMENT_LEN];
	u32 crc = 0;

	for (int segment = 0; segment < SEGMENTS; segment++) {
		for (size_t i = 0; i < sizeof(data); i++)
			data[i] = random_next(seed);
		crc = crc32(crc, data, sizeof(data));
		if (send(fd, data, sizeof(data), MSG_EOR) != sizeof(data))
			err(EXIT_FAILURE, "send");
	}
	shutdown(fd, SHUT_WR);
	return crc;
}

static bool is_answered(int fd, u32 crc)
{
	u32 answer;
	bool right = recv(fd, &answer, sizeof(answer), MSG_WAITALL) == sizeof(answer) &&
		     answer == crc && read(fd, &answer, 1) == 0;

	close(fd);
	return right;
}

int main(int argc, char **argv)
{
	unsigned int count, right = 0;
	int addresses = argc - 3;
	u64 seed = 1;
	u16 port;

	if (argc < 3 || (argc == 3) != !strcmp(argv[1], "serve"))
		errx(2, "usage: short_connections serve PORT | COUNT PORT ADDRESS...");
	port = strtoul(argv[2], NULL, 10);
	if (!addresses) {
		serve(port);
		return EXIT_SUCCESS;
	}
	count = strtoul(argv[1], NULL, 10);
	for (unsigned int done = 0; done < count; done += AT_ONCE) {
		int batch = min(count - done, AT_ONCE), fds[AT_ONCE];
		u32 crcs[AT_ONCE];

		for (int i = 0; i < batch; i++)
			fds[i] = begin_connection(argv[3 + i % addresses], port);
		for (int i = 0; i < batch; i++)
			crcs[i] = send_request(fds[i], &seed);
		for (int i = 0; i < batch; i++)
			right += is_answered(fds[i], crcs[i]);
	}
	printf("%u\n", right);
	return 0;
}
