/* libss7 as an ITU exchange on one signalling link. It acknowledges releases, resets and blocking
 * by itself, and leaves all else to its commands. */
#include "driver.h"

#include <libss7.h>
#include <stdio.h>
#include <string.h>

#define CIRCUITS 4096
#define MAINTENANCE_ORIENTED 0

static struct isup_call *calls[CIRCUITS];
static unsigned int far_point_code;

static void report_error(struct ss7 *ss7, char *text)
{
    (void)ss7;
    fprintf(stderr, "libss7: %s", text);
    puts("error");
}

/* Q.763 3.14, for each circuit that has a call. libss7 leaves these to its user. */
enum { INCOMING_BUSY = 0x04, OUTGOING_BUSY = 0x08, IDLE = 0x0c };
static unsigned char busy[CIRCUITS];

static void report_message(struct ss7 *ss7, char *text)
{
    (void)ss7;
    fprintf(stderr, "libss7: %s", text);
}

/* libss7 calls this when a message does not fit the state of its circuit. */
static int report_forced_clearing(struct ss7 *ss7, int cic, unsigned int dpc, int cause, int action)
{
    (void)ss7, (void)dpc, (void)action;
    printf("error cic=%d cause=%d\n", cic, cause);
    return SS7_CIC_IDLE;
}

static void report_out_of_service(struct ss7 *ss7, int cic, unsigned int dpc)
{
    (void)ss7, (void)dpc;
    printf("error cic=%d\n", cic);
}

static void forget_call(struct ss7 *ss7, struct isup_call *call, int lock)
{
    (void)ss7, (void)lock;
    for (int cic = 0; cic < CIRCUITS; cic++)
        if (calls[cic] == call) {
            calls[cic] = NULL;
            busy[cic] = 0;
        }
}

static void discard(struct ss7 *ss7, struct isup_call *call)
{
    forget_call(ss7, call, 0);
    isup_free_call(ss7, call);
}

static void discard_group(struct ss7 *ss7, const ss7_event_cicrange *group)
{
    discard(ss7, group->call);
    for (int cic = group->startcic; cic <= group->endcic; cic++)
        if (calls[cic])
            discard(ss7, calls[cic]);
}

static struct isup_call *call_on(struct ss7 *ss7, int cic, bool seizing)
{
    if (cic < 0 || cic >= CIRCUITS)
        fail("no such circuit");
    if (!calls[cic])
        calls[cic] = isup_new_call(ss7, cic, far_point_code, seizing);
    return calls[cic];
}

static void print_number(const char *role, const char *digits, int nature, int presentation,
                         int screening)
{
    printf(" %s=%s,%d,%d,%d", role, digits, nature, presentation, screening);
}

static void report_iam(const ss7_event_iam *iam)
{
    calls[iam->cic] = iam->call;
    busy[iam->cic] = INCOMING_BUSY;
    printf("IAM cic=%d called=%s nature=%d medium=%d", iam->cic, iam->called_party_num,
           iam->called_nai, iam->transcap);
    print_number("calling", iam->calling_party_num, iam->calling_nai, iam->presentation_ind,
                 iam->screening_ind);
    if (iam->redirect_info) {
        print_number("redirecting", iam->redirecting_num, iam->redirecting_num_nai,
                     iam->redirecting_num_presentation_ind, iam->redirecting_num_screening_ind);
        print_number("original", iam->orig_called_num, iam->orig_called_nai,
                     iam->orig_called_pres_ind, iam->orig_called_screening_ind);
        printf(" indicator=%d count=%d reason=%d", iam->redirect_info_ind,
               iam->redirect_info_counter, iam->redirect_info_reas);
    }
    puts("");
}

static void report_group(const char *name, const ss7_event_cicrange *group)
{
    int marked = 0;
    for (int offset = 0; offset <= group->endcic - group->startcic; offset++)
        marked += group->status[offset] != 0;
    printf("%s cic=%d last=%d marked=%d\n", name, group->startcic, group->endcic, marked);
}

static void answer_query(struct ss7 *ss7, const ss7_event_cicrange *query)
{
    unsigned char states[255] = {0};
    printf("CQM cic=%d last=%d\n", query->startcic, query->endcic);
    for (int cic = query->startcic; cic <= query->endcic; cic++)
        states[cic - query->startcic] = busy[cic] ? busy[cic] : IDLE;
    isup_cqr(ss7, query->startcic, query->endcic, far_point_code, states);
}

/* Returns the call that the event may have finished with. */
static struct isup_call *supervise(struct ss7 *ss7, ss7_event *event)
{
    unsigned char none_blocked[255] = {0};
    switch (event->e) {
    case ISUP_EVENT_RSC:
        printf("RSC cic=%d\n", event->rsc.cic);
        isup_rlc(ss7, event->rsc.call);
        discard(ss7, event->rsc.call);
        return NULL;
    case ISUP_EVENT_GRS:
        printf("GRS cic=%d last=%d\n", event->grs.startcic, event->grs.endcic);
        isup_gra(ss7, event->grs.call, event->grs.endcic, none_blocked);
        discard_group(ss7, &event->grs);
        return NULL;
    case ISUP_EVENT_GRA:
        report_group("GRA", &event->gra);
        discard_group(ss7, &event->gra);
        return NULL;
    case ISUP_EVENT_CGB:
        report_group("CGB", &event->cgb);
        isup_cgba(ss7, event->cgb.call, event->cgb.endcic, event->cgb.status);
        return event->cgb.call;
    case ISUP_EVENT_CGU:
        report_group("CGU", &event->cgu);
        isup_cgua(ss7, event->cgu.call, event->cgu.endcic, event->cgu.status);
        return event->cgu.call;
    case ISUP_EVENT_CGBA:
        report_group("CGBA", &event->cgba);
        isup_clear_callflags(ss7, event->cgba.call, ISUP_SENT_CGB);
        return event->cgba.call;
    case ISUP_EVENT_CGUA:
        report_group("CGUA", &event->cgua);
        isup_clear_callflags(ss7, event->cgua.call, ISUP_SENT_CGU);
        return event->cgua.call;
    case ISUP_EVENT_CQM:
        answer_query(ss7, &event->cqm);
        return event->cqm.call;
    case ISUP_EVENT_BLO:
        printf("BLO cic=%d\n", event->blo.cic);
        isup_bla(ss7, event->blo.call);
        return event->blo.call;
    case ISUP_EVENT_UBL:
        printf("UBL cic=%d\n", event->ubl.cic);
        isup_uba(ss7, event->ubl.call);
        return event->ubl.call;
    case ISUP_EVENT_BLA:
        printf("BLA cic=%d\n", event->bla.cic);
        return event->bla.call;
    case ISUP_EVENT_UBA:
        printf("UBA cic=%d\n", event->uba.cic);
        return event->uba.call;
    default:
        printf("%s\n", ss7_event2str(event->e));
        return NULL;
    }
}

static void report(struct ss7 *ss7, ss7_event *event)
{
    struct isup_call *finished = NULL;
    switch (event->e) {
    case MTP2_LINK_UP:
        break;
    case SS7_EVENT_UP:
        puts("up");
        break;
    case ISUP_EVENT_IAM:
        report_iam(&event->iam);
        break;
    case ISUP_EVENT_SAM:
        printf("SAM cic=%d called=%s\n", event->sam.cic, event->sam.called_party_num);
        break;
    case ISUP_EVENT_ACM:
        printf("ACM cic=%d status=%d\n", event->acm.cic, event->acm.called_party_status_ind);
        break;
    case ISUP_EVENT_CPG:
        printf("CPG cic=%d event=%d\n", event->cpg.cic, event->cpg.event);
        break;
    case ISUP_EVENT_ANM:
        printf("ANM cic=%d", event->anm.cic);
        print_number("connected", event->anm.connected_num, event->anm.connected_nai,
                     event->anm.connected_presentation_ind, event->anm.connected_screening_ind);
        puts("");
        break;
    case ISUP_EVENT_REL:
        printf("REL cic=%d cause=%d\n", event->rel.cic, event->rel.cause);
        isup_rlc(ss7, event->rel.call);
        finished = event->rel.call;
        break;
    case ISUP_EVENT_RLC:
        printf("RLC cic=%d\n", event->rlc.cic);
        finished = event->rlc.call;
        break;
    default:
        finished = supervise(ss7, event);
    }
    if (finished && !isup_free_call_if_clear(ss7, finished))
        forget_call(ss7, finished, 0);
}

/* Every command names a circuit first. A number is digits, nature, presentation and screening. */
static int obey(struct ss7 *ss7, const struct command *command)
{
    if (command->count < 2)
        fail("a command lacks its circuit");
    bool is_diversion = is_command(command, "with-diversion", 8);
    bool seizing = is_diversion || is_command(command, "call", 7);
    struct isup_call *call = call_on(ss7, integer(command->words[1]), seizing);
    char *const *rest = command->words + 2;
    unsigned char all[255];
    memset(all, 1, sizeof all);

    /* For the next IAM: the redirecting number, the indicator, the counter and the reason. */
    if (is_diversion) {
        isup_set_redirecting_number(call, rest[0], integer(rest[1]), integer(rest[2]),
                                    integer(rest[3]));
        isup_set_redirection_info(call, integer(rest[4]), 0, integer(rest[5]), integer(rest[6]));
        return 0;
    }
    if (is_command(command, "with-original", 5)) {
        isup_set_orig_called_num(call, rest[0], integer(rest[1]), integer(rest[2]),
                                 integer(rest[3]));
        return 0;
    }
    if (seizing) {
        busy[integer(command->words[1])] = OUTGOING_BUSY;
        isup_set_called(call, rest[0], integer(rest[1]), ss7);
        isup_set_calling(call, rest[2], integer(rest[3]), integer(rest[4]), integer(rest[5]));
        isup_set_col_req(call);
        return isup_iam(ss7, call);
    }
    if (is_command(command, "alert", 1))
        return isup_acm(ss7, call) || isup_cpg(ss7, call, CPG_EVENT_ALERTING);
    if (is_command(command, "answer", 5)) {
        isup_set_connected(call, rest[0], integer(rest[1]), integer(rest[2]), integer(rest[3]));
        return isup_anm(ss7, call);
    }
    if (is_command(command, "release", 2))
        return isup_rel(ss7, call, integer(rest[0]));
    if (is_command(command, "reset", 1))
        return isup_rsc(ss7, call);
    if (is_command(command, "block", 1))
        return isup_blo(ss7, call);
    if (is_command(command, "unblock", 1))
        return isup_ubl(ss7, call);
    if (is_command(command, "reset-group", 2))
        return isup_grs(ss7, call, integer(rest[0]));
    if (is_command(command, "block-group", 2))
        return isup_cgb(ss7, call, integer(rest[0]), all, MAINTENANCE_ORIENTED);
    if (is_command(command, "unblock-group", 2))
        return isup_cgu(ss7, call, integer(rest[0]), all, MAINTENANCE_ORIENTED);
    fail("unknown command");
}

static struct ss7 *start(int link, int point_code, int network)
{
    ss7_set_error(report_error);
    ss7_set_message(report_message);
    ss7_set_hangup(report_forced_clearing);
    ss7_set_notinservice(report_out_of_service);
    ss7_set_call_null(forget_call);
    struct ss7 *ss7 = ss7_new(SS7_ITU);
    if (!ss7)
        fail("libss7 did not start");
    ss7_set_pc(ss7, point_code);
    ss7_set_network_ind(ss7, network);
    if (ss7_add_link(ss7, SS7_TRANSPORT_DAHDIMTP2, link, 0, far_point_code) || ss7_start(ss7))
        fail("libss7 refused the link");
    return ss7;
}

int main(int count, char **arguments)
{
    if (count != 5)
        fail("usage: exchange DESCRIPTOR POINT-CODE FAR-POINT-CODE NETWORK-INDICATOR");
    int link = integer(arguments[1]);
    far_point_code = integer(arguments[3]);
    begin();
    struct ss7 *ss7 = start(link, integer(arguments[2]), integer(arguments[4]));

    for (;;) {
        struct readiness ready = await(link, ss7_pollflags(ss7, link), ss7_schedule_next(ss7));
        ss7_schedule_run(ss7);
        if (ready.readable)
            ss7_read(ss7, link);
        if (ready.writable)
            ss7_write(ss7, link);
        for (ss7_event *event; (event = ss7_check_event(ss7));)
            report(ss7, event);
        if (ready.command) {
            struct command command;
            read_command(&command);
            if (obey(ss7, &command) < 0)
                fail("libss7 refused a command");
        }
    }
}
