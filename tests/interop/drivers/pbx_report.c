#include "pbx_report.h"

#include <stdio.h>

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

static void print_text(const char *role, const char *text)
{
    if (*text)
        printf(" %s=%s", role, text);
}

static void print_detail(const struct pri_subcommand *detail)
{
    const struct pri_party_redirecting *diversion = &detail->u.redirecting;
    switch (detail->cmd) {
    case PRI_SUBCMD_CONNECTED_LINE:
        print_number("connected", &detail->u.connected_line.id.number);
        print_text("name", detail->u.connected_line.id.name.str);
        break;
    case PRI_SUBCMD_REDIRECTING:
        print_number("redirecting", &diversion->from.number);
        print_number("original", &diversion->orig_called.number);
        print_number("to", &diversion->to.number);
        printf(" count=%d reason=%d", diversion->count, diversion->reason);
        break;
    case PRI_SUBCMD_MCID_RSP:
        printf(" mcid=%d,%d", detail->u.mcid_rsp.status, detail->u.mcid_rsp.fail_code);
        break;
    default:
        printf(" detail=%d", detail->cmd);
    }
}

static void end_report(const struct pri_subcommands *details, const char *user_to_user)
{
    for (int index = 0; details && index < details->counter_subcmd; index++)
        print_detail(&details->subcmd[index]);
    print_text("user_to_user", user_to_user);
    puts("");
}

static void report_setup(const pri_event_ring *ring)
{
    printf("SETUP channel=%d called=%s complete=%d capability=%d", channel_number(ring->channel),
           ring->callednum, ring->complete, ring->ctype);
    print_number("calling", &ring->calling.number);
    print_text("name", ring->calling.name.str);
    end_report(ring->subcmds, ring->useruserinfo);
}

void report(struct pri *pri, const pri_event *event)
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
        printf("ALERTING");
        end_report(event->ringing.subcmds, event->ringing.useruserinfo);
        break;
    case PRI_EVENT_ANSWER:
        printf("CONNECT");
        end_report(event->answer.subcmds, event->answer.useruserinfo);
        break;
    case PRI_EVENT_FACILITY:
        printf("FACILITY");
        end_report(event->facility.subcmds, "");
        break;
    case PRI_EVENT_NOTIFY:
        printf("NOTIFY indicator=%d", event->notify.info);
        end_report(event->notify.subcmds, "");
        break;
    case PRI_EVENT_HANGUP_REQ:
        printf("DISCONNECT cause=%d", event->hangup.cause);
        end_report(NULL, event->hangup.useruserinfo);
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
