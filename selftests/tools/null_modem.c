// SPDX-License-Identifier: GPL-2.0
/*
 * null_modem
 *
 * Makes the devices ppp0 and ppp1, and carries what ppp0 sends to ppp1 until it is killed.
 * While it is stopped the line fills, and ppp0's driver stops its queue, which no veth does.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/ppp-ioctl.h>
#include <linux/tty.h>
#include <pty.h>
#include <stdlib.h>
#include <unistd.h>

static void control(int fd, unsigned long request, int *value)
{
	if (fd < 0 || ioctl(fd, request, value))
		err(EXIT_FAILURE, "ppp");
}

/* Returns the other end of its line. The device lasts as long as the process. */
static int add_device(int unit)
{
	int line, tty, discipline = N_PPP, number, channel;

	if (openpty(&line, &tty, NULL, NULL, NULL))
		err(EXIT_FAILURE, "openpty");
	/* This loads the modules, and so makes /dev/ppp. */
	control(tty, TIOCSETD, &discipline);
	control(tty, PPPIOCGCHAN, &number);
	control(open("/dev/ppp", O_RDWR), PPPIOCNEWUNIT, &unit);
	channel = open("/dev/ppp", O_RDWR);
	control(channel, PPPIOCATTCHAN, &number);
	control(channel, PPPIOCCONNECT, &unit);
	return line;
}

int main(void)
{
	int from = add_device(0), to = add_device(1);
	char bytes[4096];
	ssize_t count;

	do
		count = read(from, bytes, sizeof(bytes));
	while (count > 0 && write(to, bytes, count) == count);
	err(EXIT_FAILURE, "the line broke");
}
