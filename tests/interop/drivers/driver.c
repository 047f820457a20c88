#include "driver.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void fail(const char *what)
{
    fprintf(stderr, "driver: %s\n", what);
    exit(EXIT_FAILURE);
}

void begin(void)
{
    /* poll cannot see a command that waits in a buffer. */
    setvbuf(stdin, NULL, _IONBF, 0);
    setvbuf(stdout, NULL, _IOLBF, 0);
}

int integer(const char *word)
{
    char *end;
    long value = strtol(word, &end, 10);
    if (end == word || *end != '\0')
        fail("an argument is not an integer");
    return (int)value;
}

static int milliseconds_until(const struct timeval *deadline)
{
    struct timeval now;
    gettimeofday(&now, NULL);
    long left = (deadline->tv_sec - now.tv_sec) * 1000 + (deadline->tv_usec - now.tv_usec) / 1000;
    return left < 0 ? 0 : (int)left + 1;
}

struct readiness await(int link, int events, const struct timeval *deadline)
{
    struct pollfd watched[] = {
        {.fd = STDIN_FILENO, .events = POLLIN},
        {.fd = link, .events = (short)events},
    };
    if (poll(watched, 2, deadline ? milliseconds_until(deadline) : -1) < 0)
        fail("poll failed");
    if (watched[1].revents & POLLHUP)
        exit(EXIT_SUCCESS);
    return (struct readiness){
        .command = watched[0].revents != 0,
        .readable = (watched[1].revents & POLLIN) != 0,
        .writable = (watched[1].revents & POLLOUT) != 0,
    };
}

void read_command(struct command *command)
{
    if (!fgets(command->line, sizeof command->line, stdin))
        exit(EXIT_SUCCESS);
    command->count = 0;
    for (char *word = strtok(command->line, " \n"); word && command->count < MAX_WORDS;
         word = strtok(NULL, " \n"))
        command->words[command->count++] = word;
}

bool is_command(const struct command *command, const char *name, int arguments)
{
    return command->count == arguments + 1 && strcmp(command->words[0], name) == 0;
}
