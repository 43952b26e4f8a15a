// SPDX-License-Identifier: GPL-2.0
/* Capture files. zlib passes through what is not gzipped, and libpcap reads from zlib. */
#include <errno.h>
#include <fcntl.h>
#include <stdio_ext.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture/source.h"
#include "common/memory.h"

#define READ_BUFFER (128 << 10)

static ssize_t read_stream(void *cookie, char *buffer, size_t size)
{
	struct source *source = cookie;
	bool at_start = !gztell(source->file);
	int got = gzread(source->file, buffer, min(size, READ_BUFFER));

	if (at_start && got > 0)
		memcpy(source->magic, buffer, min((size_t)got, sizeof(source->magic)));
	source->is_pcapng = !memcmp(source->magic, PCAPNG_MAGIC, sizeof(source->magic));
	if (source->is_pcapng && got > 0)
		pcapng_watch(&source->interfaces, (const u8 *)buffer, got);
	return got;
}

static int close_stream(void *cookie)
{
	gzclose(((struct source *)cookie)->file);
	return 0;
}

/* What went wrong beneath libpcap, or NULL. A gzip stream that just stops is not wrong. */
static const char *stream_fault(const struct source *source)
{
	int code;
	const char *text = gzerror(source->file, &code);

	if (code == Z_OK || code == Z_BUF_ERROR)
		return NULL;
	/* zlib's own words begin with the descriptor. */
	return code == Z_DATA_ERROR ? "its gzip data is damaged" : strchrnul(text, ' ') + 1;
}

static int explain_refusal(const struct source *source, const char *complaint, struct error *error)
{
	static const struct {
		const char *magic, *unpacker;
	} packed[] = {
		{ "\x28\xb5\x2f\xfd", "zstd -dc" }, { "\xfd\x37\x7a\x58", "xz -dc" },
		{ "\x04\x22\x4d\x18", "lz4 -dc" },  { "BZh", "bzip2 -dc" },
		{ "PK\x03\x04", "unzip -p" },
	};

	if (stream_fault(source))
		return error_set(error, "cannot read %s: %s", source->name, stream_fault(source));
	if (!gztell(source->file))
		return error_set(error, "%s is empty", source->name);
	if (!memcmp(source->magic, "\xff\xfe", 2) || !memcmp(source->magic, "\xef\xbb\xbf", 3))
		return error_set(error,
				 "%s was saved as text, as PowerShell's > does; "
				 "let 'tcpdump -w FILE' write it",
				 source->name);
	for (size_t i = 0; i < ARRAY_SIZE(packed); i++)
		if (!memcmp(source->magic, packed[i].magic, strlen(packed[i].magic)))
			return error_set(error,
					 "%s is compressed, and not by gzip; pipe it in from '%s', "
					 "with - for the file",
					 source->name, packed[i].unpacker);
	return error_set(error,
			 "%s is not a pcap or pcapng file (%s); make one with 'tcpdump -w', "
			 "or convert it with editcap",
			 source->name, complaint);
}

static int open_descriptor(struct source *source, const char *path, struct error *error)
{
	bool dash = !strcmp(path, "-");
	int fd = dash ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
	struct stat status;

	*source = (struct source){ .name = dash ? "standard input" : path };
	if (fd < 0)
		return error_set(error, "cannot read %s: %s", source->name, strerror(errno));
	if (isatty(fd)) {
		close(fd);
		return error_set(error, "%s is a terminal; pipe a capture in, or name a file",
				 source->name);
	}
	if (!fstat(fd, &status) && S_ISREG(status.st_mode))
		source->file_size = status.st_size;
	return fd;
}

/* libpcap wants all the interfaces of a pcapng file alike. */
static const char *remedy_for(const char *fault)
{
	if (strstr(fault, "different from the snapshot length"))
		return "; 'editcap -F pcap' evens that out";
	if (strstr(fault, "different from the type"))
		return "; capture on one interface, or on 'any'";
	return "";
}

static int read_file(struct source *source, struct pcap_pkthdr **header, const u8 **data,
		     struct error *error)
{
	int result = pcap_next_ex(source->pcap, header, data), code;
	const char *fault;

	if (result == 1) {
		/* After a crash, a file may end in zeros where its data never reached the disk. */
		source->cut_off = !(*header)->len && !(*header)->caplen && !(*header)->ts.tv_sec;
		return !source->cut_off;
	}
	fault = stream_fault(source);
	if (!fault && feof(pcap_file(source->pcap))) {
		gzerror(source->file, &code);
		source->cut_off = result == PCAP_ERROR || code == Z_BUF_ERROR;
		return 0;
	}
	fault = fault ?: pcap_geterr(source->pcap);
	return error_set(error, "cannot read %s after packet %llu: %s%s", source->name,
			 source->packets, fault, remedy_for(fault));
}

int source_open_file(struct source *source, const char *path, struct error *error)
{
	cookie_io_functions_t functions = { .read = read_stream, .close = close_stream };
	int fd = open_descriptor(source, path, error);
	char complaint[PCAP_ERRBUF_SIZE];
	FILE *stream;

	if (fd < 0)
		return -1;
	source->file = must_have(gzdopen(fd, "r"));
	gzbuffer(source->file, READ_BUFFER);
	stream = must_have(fopencookie(source, "r", functions));
	__fsetlocking(stream, FSETLOCKING_BYCALLER);
	source->pcap = pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO,
								complaint);
	if (!source->pcap) {
		explain_refusal(source, complaint, error);
		fclose(stream);
		pcapng_interfaces_free(&source->interfaces);
		return -1;
	}
	return source_begin(source, read_file, error);
}
