/* SPDX-License-Identifier: GPL-2.0 */
/* Names in commands that people will paste. A device's may hold almost anything. */
#ifndef RESEQ_TEXT_SHELL_WORD_H
#define RESEQ_TEXT_SHELL_WORD_H

#include <stdio.h>

/* A space, and then @word, quoted if the shell would act on it. */
void print_shell_word(FILE *out, const char *word);

#endif
