// SPDX-License-Identifier: GPL-2.0
#include "common/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"

static const int fatal_signals[] = { SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXFSZ };

/* Those with a temporary file. Changed only while signals are blocked. */
static struct output_file *unfinished;

static void remove_unfinished(void)
{
	for (const struct output_file *file = unfinished; file; file = file->next)
		unlink(file->temporary);
}

static void die_cleanly(int number)
{
	remove_unfinished();
	raise(number);
}

/* A signal that is ignored, or that the subcommand handles itself, stays so. */
static void arrange_cleanup(void)
{
	struct sigaction old, action = { .sa_handler = die_cleanly, .sa_flags = SA_RESETHAND };
	static bool arranged;

	if (arranged)
		return;
	arranged = true;
	atexit(remove_unfinished);
	for (size_t i = 0; i < ARRAY_SIZE(fatal_signals); i++)
		if (!sigaction(fatal_signals[i], NULL, &old) && old.sa_handler == SIG_DFL)
			sigaction(fatal_signals[i], &action, NULL);
}

static void block_signals(sigset_t *old)
{
	sigset_t all;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, old);
}

static bool same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_input(const struct stat *target, const char *input)
{
	struct stat other;

	if (!input || !S_ISREG(target->st_mode))
		return false;
	return !(strcmp(input, "-") ? stat(input, &other) : fstat(STDIN_FILENO, &other)) &&
	       same_file(target, &other);
}

static bool is_open_as(const struct stat *target, int fd)
{
	struct stat other;

	return !fstat(fd, &other) && same_file(target, &other);
}

static mode_t default_mode(void)
{
	mode_t mask = umask(0);

	umask(mask);
	return 0666 & ~mask;
}

/* @old is the file to replace, if there is one. Returns a descriptor. */
static int open_temporary(struct output_file *file, const struct stat *old)
{
	const char *slash;
	sigset_t signals;
	char *name;
	int fd;

	if (old && access(file->name, W_OK))
		return -1;
	/* Replace what a symbolic link points to, and keep the link. */
	file->target = realpath(file->name, NULL) ?: xstrdup(file->name);
	slash = strrchr(file->target, '/');
	name = xasprintf("%.*s.reseq-XXXXXX", slash ? (int)(slash + 1 - file->target) : 0,
			 file->target);

	arrange_cleanup();
	block_signals(&signals);
	fd = mkostemp(name, O_CLOEXEC);
	if (fd >= 0) {
		file->temporary = name;
		file->next = unfinished;
		unfinished = file;
		/* Some file systems have no modes, which is no reason to fail. */
		fchmod(fd, old ? old->st_mode & 0777 : default_mode());
	} else {
		free(name);
	}
	sigprocmask(SIG_SETMASK, &signals, NULL);
	return fd;
}

static int give_up(struct output_file *file, struct error *error)
{
	error_format(error, "cannot write %s: %s", file->name, strerror(errno ?: EIO));
	output_file_discard(file);
	return -1;
}

int output_file_open(struct output_file *file, const char *path, const char *input,
		     struct error *error)
{
	bool dash = !strcmp(path, "-");
	struct stat old;
	bool exists = !(dash ? fstat(STDOUT_FILENO, &old) : stat(path, &old));
	int fd;

	*file = (struct output_file){ .name = path };
	if (!exists && (errno != ENOENT || !*path))
		return give_up(file, error);
	if (exists && is_input(&old, input))
		return error_set(error, "%s is also the input; write to another file", path);

	/* Two unrelated streams may both go to /dev/null. */
	file->is_stdout = exists && is_open_as(&old, STDOUT_FILENO) && strcmp(path, "/dev/null");
	if (file->is_stdout) {
		fflush(stdout);
		fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	} else if (exists && is_open_as(&old, STDERR_FILENO)) {
		fd = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
	} else if (exists && (!S_ISREG(old.st_mode) || !old.st_nlink)) {
		fd = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC);
	} else {
		fd = open_temporary(file, exists ? &old : NULL);
	}
	if (fd < 0)
		return give_up(file, error);
	file->stream = must_have(fdopen(fd, "w"));
	return 0;
}

static void release(struct output_file *file)
{
	sigset_t signals;

	block_signals(&signals);
	for (struct output_file **link = &unfinished; *link; link = &(*link)->next) {
		if (*link == file) {
			*link = file->next;
			break;
		}
	}
	sigprocmask(SIG_SETMASK, &signals, NULL);
	free(file->temporary);
	free(file->target);
	file->temporary = file->target = NULL;
}

int output_file_commit(struct output_file *file, struct error *error)
{
	FILE *stream = file->stream;

	if (fflush(stream) || ferror(stream) || (file->temporary && fsync(fileno(stream))))
		return give_up(file, error);
	file->stream = NULL;
	if (fclose(stream) || (file->temporary && rename(file->temporary, file->target)))
		return give_up(file, error);
	release(file);
	return 0;
}

void output_file_discard(struct output_file *file)
{
	if (file->stream)
		fclose(file->stream);
	file->stream = NULL;
	if (file->temporary)
		unlink(file->temporary);
	release(file);
}
