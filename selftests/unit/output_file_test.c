// SPDX-License-Identifier: GPL-2.0
#include <dirent.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/output_file.h"
#include "unit/tap.h"

static struct error error;

static int save(const char *path, const char *input, const char *text)
{
	struct output_file file;

	if (output_file_open(&file, path, input, &error))
		return -1;
	fputs(text, file.stream);
	return output_file_commit(&file, &error);
}

/* Whether "out" holds @text, and the directory nothing else. */
static bool only_out_with(const char *text)
{
	DIR *directory = must_have(opendir("."));
	FILE *file = must_have(fopen("out", "r"));
	char content[16] = {};
	int entries = 0;

	while (readdir(directory))
		entries++;
	closedir(directory);
	content[fread(content, 1, sizeof(content) - 1, file)] = '\0';
	fclose(file);
	return entries == 3 && !strcmp(content, text);
}

/* Returns the wait status of a child that ends, by @signal or else by exit(), in mid-write. */
static int interrupt_writer(int signal_number)
{
	struct output_file file;
	int status;

	if (!fork()) {
		if (signal_number)
			signal(signal_number, SIG_DFL);
		if (output_file_open(&file, "out", NULL, &error))
			_exit(2);
		fputs("half", file.stream);
		fflush(file.stream);
		raise(signal_number);
		exit(1);
	}
	wait(&status);
	return status;
}

static void test_endings(void)
{
	FILE *old = must_have(fopen("out", "w"));

	fputs("old", old);
	fclose(old);
	tap_ok(WTERMSIG(interrupt_writer(SIGINT)) == SIGINT && only_out_with("old"),
	       "SIGINT still kills, and changes nothing");
	tap_ok(WTERMSIG(interrupt_writer(SIGTERM)) == SIGTERM && only_out_with("old"),
	       "so does SIGTERM");
	tap_ok(WEXITSTATUS(interrupt_writer(0)) == 1 && only_out_with("old"), "and exit()");
}

static void test_failures(void)
{
	struct rlimit limit, tiny;
	struct output_file file;
	int err;

	tap_ok(save("./out", "out", "new") && only_out_with("old"), "the input is refused");
	tap_ok(save("none/out", NULL, "new") && strstr(error.text, "none/out: No such"),
	       "a missing directory is named");
	tap_ok(save(".", NULL, "new") && only_out_with("old"), "a directory is refused");
	if (!output_file_open(&file, "out", NULL, &error))
		output_file_discard(&file);
	tap_ok(only_out_with("old"), "discarding keeps the old file");

	getrlimit(RLIMIT_FSIZE, &limit);
	tiny = (struct rlimit){ 2, limit.rlim_max };
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &tiny);
	err = save("out", NULL, "too long");
	setrlimit(RLIMIT_FSIZE, &limit);
	tap_ok(err && only_out_with("old"), "so does a write that fails");
}

static void test_replacing(void)
{
	struct stat status;

	chmod("out", 0640);
	tap_ok(!save("out", NULL, "new") && only_out_with("new"), "a file is replaced");
	tap_ok(!stat("out", &status) && (status.st_mode & 0777) == 0640, "and keeps its mode");
	tap_ok(!symlink("out", "link") && save("link", "out", "x"),
	       "a link to the input is refused");
	tap_ok(!save("link", NULL, "linked") && !unlink("link") && only_out_with("linked"),
	       "a symbolic link is followed");
	tap_ok(!save("/dev/null", NULL, "x") && !stat("/dev/null", &status) &&
		       S_ISCHR(status.st_mode),
	       "a device is written in place");
}

int main(void)
{
	char directory[] = "/tmp/reseq-test-XXXXXX";

	if (!mkdtemp(directory) || chdir(directory))
		return EXIT_FAILURE;
	/* First, while the children have no handlers to inherit. */
	test_endings();
	test_failures();
	test_replacing();
	unlink("out");
	rmdir(directory);
	return tap_done();
}
