/* What the drivers share: commands arrive on stdin and events leave on stdout, one to a line. */
#ifndef DRIVER_H
#define DRIVER_H

#include <stdbool.h>
#include <sys/time.h>

#define MAX_WORDS 12

struct command {
    char line[256];
    char *words[MAX_WORDS];
    int count;
};

struct readiness {
    bool command;
    bool readable;
    bool writable;
};

_Noreturn void fail(const char *what);
void begin(void);
int integer(const char *word);

/* Waits for a command, for `events` on the link, or for the deadline if there is one. */
struct readiness await(int link, int events, const struct timeval *deadline);

/* Exits at the end of the input, so that a driver never outlives its test. */
void read_command(struct command *command);
bool is_command(const struct command *command, const char *name, int arguments);

#endif
