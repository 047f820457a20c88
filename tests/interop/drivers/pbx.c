/* libpri as a EuroISDN user with one call at a time: a PBX on an E1, or a terminal on a multipoint
 * line. The first argument is the D channel's descriptor. */
#include "driver.h"
#include "pbx_report.h"

#include <libpri.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

static q931_call *call;
static int channel;

/* What the next SETUP carries besides. An answer takes the name too. */
static struct extras {
    struct pri_party_redirecting diversion;
    struct pri_party_name name;
    char user_to_user[64];
} next;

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

static struct pri_party_id named_party(char *const *words)
{
    struct pri_party_id id = party(words);
    id.name = next.name;
    return id;
}

/* The words are the channel, the called digits, whether they are complete, and the caller. */
static int place_call(struct pri *pri, char *const *words, int capability, int layer_1)
{
    struct pri_sr *request = pri_sr_new();
    struct pri_party_id caller = named_party(words + 3);
    call = pri_new_call(pri);
    channel = integer(words[0]);
    if (!request || !call)
        fail("libpri has no room for a call");
    pri_sr_set_channel(request, channel, 1, 0);
    pri_sr_set_bearer(request, capability, layer_1);
    pri_sr_set_called(request, words[1], PRI_NATIONAL_ISDN, integer(words[2]));
    pri_sr_set_caller_party(request, &caller);
    if (next.diversion.count)
        pri_sr_set_redirecting_parties(request, &next.diversion);
    if (*next.user_to_user)
        pri_sr_set_useruser(request, next.user_to_user);
    /* Without overlap dialling, libpri ends every SETUP with Sending complete. */
    pri_set_overlapdial(pri, !integer(words[2]));
    int outcome = pri_setup(pri, call, request);
    pri_set_overlapdial(pri, 1);
    pri_sr_free(request);
    next = (struct extras){0};
    return outcome;
}

/* The words are the numbers that the call is diverted from and to, and the reason. */
static struct pri_party_redirecting diversion(char *const *words)
{
    return (struct pri_party_redirecting){
        .from = party(words),
        .to = party(words + 4),
        .count = 1,
        .reason = integer(words[8]),
    };
}

static bool prepare(struct pri *pri, const struct command *command)
{
    char *const *arguments = command->words + 1;
    if (is_command(command, "use-facilities", 0)) {
        pri_facility_enable(pri);
    } else if (is_command(command, "with-diversion", 9)) {
        next.diversion = diversion(arguments);
    } else if (is_command(command, "with-original", 4)) {
        next.diversion.orig_called = party(arguments);
        next.diversion.count++;
    } else if (is_command(command, "with-name", 1)) {
        next.name = (struct pri_party_name){.valid = 1, .char_set = PRI_CHAR_SET_ISO8859_1};
        snprintf(next.name.str, sizeof next.name.str, "%s", arguments[0]);
    } else if (is_command(command, "with-user-to-user", 1)) {
        snprintf(next.user_to_user, sizeof next.user_to_user, "%s", arguments[0]);
    } else if (is_command(command, "set-user-to-user", 1)) {
        pri_call_set_useruser(call, arguments[0]);
    } else {
        return false;
    }
    return true;
}

static int use_service(struct pri *pri, const struct command *command)
{
    char *const *arguments = command->words + 1;
    if (is_command(command, "divert", 9)) {
        struct pri_party_redirecting it = diversion(arguments);
        return pri_redirecting_update(pri, call, &it);
    }
    /* The last word is what the caller may be told. */
    if (is_command(command, "reroute", 10)) {
        struct pri_party_redirecting it = diversion(arguments);
        return pri_reroute_call(pri, call, NULL, &it, integer(arguments[9]));
    }
    if (is_command(command, "report-malicious", 0))
        return pri_mcid_req_send(pri, call);
    if (is_command(command, "notify", 1))
        return pri_notify(pri, call, channel, integer(arguments[0]));
    fail("unknown command");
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
        struct pri_party_connected_line line = {.id = named_party(arguments)};
        next = (struct extras){0};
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
    return prepare(pri, command) ? 0 : use_service(pri, command);
}

int main(int count, char **arguments)
{
    if (count != 3)
        fail("usage: pbx DESCRIPTOR IS-MULTIPOINT");
    int link = integer(arguments[1]);
    begin();
    pri_set_error(report_error);
    pri_set_message(report_message);
    struct pri *pri = integer(arguments[2]) ? pri_new_bri(link, 0, PRI_CPE, PRI_SWITCH_EUROISDN_E1)
                                            : pri_new(link, PRI_CPE, PRI_SWITCH_EUROISDN_E1);
    if (!pri)
        fail("libpri did not start");
    pri_set_overlapdial(pri, 1);
    pri_hangup_fix_enable(pri, 1);
    pri_display_options_send(pri, PRI_DISPLAY_OPTION_NAME_INITIAL);
    pri_persistent_layer2_option(pri, PRI_L2_PERSISTENCE_KEEP_UP);

    for (;;) {
        struct readiness ready = await(link, POLLIN, pri_schedule_next(pri));
        const pri_event *event = ready.readable ? pri_check_event(pri) : pri_schedule_run(pri);
        if (event && event->e == PRI_EVENT_RING) {
            call = event->ring.call;
            channel = event->ring.channel;
        }
        report(pri, event);
        if (ready.command) {
            struct command command;
            read_command(&command);
            if (obey(pri, &command) != 0)
                fail("libpri refused a command");
        }
    }
}
