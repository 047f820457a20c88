/* libpri as a EuroISDN PBX with one call at a time. The argument is the D channel's descriptor. */
#include "driver.h"

#include <libpri.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

static q931_call *call;
static int channel;

static void report_error(struct pri *pri, char *text)
{
    (void)pri;
    fprintf(stderr, "libpri: %s", text);
    puts("error");
}

static void report_message(struct pri *pri, char *text)
{
    (void)pri;
    fprintf(stderr, "libpri: %s", text);
}

/* libpri keeps the span and some flags above the low octet. */
static int channel_number(int encoded)
{
    return encoded < 0 ? encoded : encoded & 0xff;
}

static void print_number(const char *role, const struct pri_party_number *number)
{
    if (number->valid)
        printf(" %s=%s,%d,%d,%d", role, number->str, number->plan >> 4,
               (number->presentation & PRI_PRES_RESTRICTION) >> 5,
               number->presentation & PRI_PRES_NUMBER_TYPE);
}

/* The words are the digits, the type of number, the presentation and the screening. */
static struct pri_party_id party(char *const *words)
{
    struct pri_party_id id = {0};
    int type = integer(words[1]);
    id.number.valid = 1;
    id.number.plan = type << 4 | (type == PRI_TON_UNKNOWN ? PRI_NPI_UNKNOWN : PRI_NPI_E163_E164);
    id.number.presentation = integer(words[2]) << 5 | integer(words[3]);
    snprintf(id.number.str, sizeof id.number.str, "%s", words[0]);
    return id;
}

static void report_setup(const pri_event_ring *ring)
{
    call = ring->call;
    channel = ring->channel;
    printf("SETUP channel=%d called=%s complete=%d capability=%d", channel_number(channel),
           ring->callednum, ring->complete, ring->ctype);
    print_number("calling", &ring->calling.number);
    puts("");
}

static void report_connect(const struct pri_subcommands *details)
{
    printf("CONNECT");
    for (int index = 0; details && index < details->counter_subcmd; index++)
        if (details->subcmd[index].cmd == PRI_SUBCMD_CONNECTED_LINE)
            print_number("connected", &details->subcmd[index].u.connected_line.id.number);
    puts("");
}

static void report(struct pri *pri, const pri_event *event)
{
    if (!event)
        return;
    switch (event->e) {
    case PRI_EVENT_DCHAN_UP:
        puts("up");
        break;
    case PRI_EVENT_RESTART:
        printf("RESTART channel=%d\n", channel_number(event->restart.channel));
        break;
    case PRI_EVENT_RESTART_ACK:
        printf("RESTART-ACKNOWLEDGE channel=%d\n", channel_number(event->restartack.channel));
        break;
    case PRI_EVENT_RING:
        report_setup(&event->ring);
        break;
    case PRI_EVENT_INFO_RECEIVED:
        printf("INFORMATION called=%s complete=%d\n", event->ring.callednum, event->ring.complete);
        break;
    case PRI_EVENT_SETUP_ACK:
        printf("SETUP-ACKNOWLEDGE channel=%d\n", channel_number(event->setup_ack.channel));
        break;
    case PRI_EVENT_PROCEEDING:
        printf("CALL-PROCEEDING channel=%d\n", channel_number(event->proceeding.channel));
        break;
    case PRI_EVENT_RINGING:
        puts("ALERTING");
        break;
    case PRI_EVENT_ANSWER:
        report_connect(event->answer.subcmds);
        break;
    case PRI_EVENT_HANGUP_REQ:
        printf("DISCONNECT cause=%d\n", event->hangup.cause);
        pri_hangup(pri, event->hangup.call, event->hangup.cause);
        break;
    case PRI_EVENT_HANGUP:
        printf("cleared cause=%d\n", event->hangup.cause);
        pri_hangup(pri, event->hangup.call, event->hangup.cause);
        break;
    case PRI_EVENT_HANGUP_ACK:
        puts("cleared");
        break;
    default:
        printf("%s\n", pri_event2str(event->e));
    }
}

/* The words are the channel, the called digits, whether they are complete, and the caller. */
static int place_call(struct pri *pri, char *const *words, int capability, int layer_1)
{
    struct pri_sr *request = pri_sr_new();
    struct pri_party_id caller = party(words + 3);
    call = pri_new_call(pri);
    channel = integer(words[0]);
    if (!request || !call)
        fail("libpri has no room for a call");
    pri_sr_set_channel(request, channel, 1, 0);
    pri_sr_set_bearer(request, capability, layer_1);
    pri_sr_set_called(request, words[1], PRI_NATIONAL_ISDN, integer(words[2]));
    pri_sr_set_caller_party(request, &caller);
    /* Without overlap dialling, libpri ends every SETUP with Sending complete. */
    pri_set_overlapdial(pri, !integer(words[2]));
    int outcome = pri_setup(pri, call, request);
    pri_set_overlapdial(pri, 1);
    pri_sr_free(request);
    return outcome;
}

static int obey(struct pri *pri, const struct command *command)
{
    char *const *arguments = command->words + 1;
    if (is_command(command, "call", 7))
        return place_call(pri, arguments, PRI_TRANS_CAP_SPEECH, PRI_LAYER_1_ALAW);
    if (is_command(command, "call-with-data", 7))
        return place_call(pri, arguments, PRI_TRANS_CAP_DIGITAL, 0);
    if (is_command(command, "dial", 1))
        return pri_information(pri, call, arguments[0][0]);
    if (is_command(command, "ask-for-digits", 0))
        return pri_need_more_info(pri, call, channel, 0);
    if (is_command(command, "alert", 0))
        return pri_proceeding(pri, call, channel, 0) || pri_acknowledge(pri, call, channel, 0);
    if (is_command(command, "answer", 4)) {
        struct pri_party_connected_line line = {.id = party(arguments)};
        return pri_connected_line_update(pri, call, &line) || pri_answer(pri, call, channel, 0);
    }
    if (is_command(command, "hang-up", 1))
        return pri_hangup(pri, call, integer(arguments[0]));
    if (is_command(command, "forget", 0)) {
        pri_destroycall(pri, call);
        puts("forgotten");
        return 0;
    }
    if (is_command(command, "restart", 1))
        return pri_reset(pri, integer(arguments[0]));
    fail("unknown command");
}

int main(int count, char **arguments)
{
    if (count != 2)
        fail("usage: pbx DESCRIPTOR");
    int link = integer(arguments[1]);
    begin();
    pri_set_error(report_error);
    pri_set_message(report_message);
    struct pri *pri = pri_new(link, PRI_CPE, PRI_SWITCH_EUROISDN_E1);
    if (!pri)
        fail("libpri did not start");
    pri_set_overlapdial(pri, 1);
    pri_hangup_fix_enable(pri, 1);

    for (;;) {
        struct readiness ready = await(link, POLLIN, pri_schedule_next(pri));
        report(pri, ready.readable ? pri_check_event(pri) : pri_schedule_run(pri));
        if (ready.command) {
            struct command command;
            read_command(&command);
            if (obey(pri, &command) != 0)
                fail("libpri refused a command");
        }
    }
}
