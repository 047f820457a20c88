/* The PBX's side that listens: a line on stdout for each event of libpri. */
#ifndef PBX_REPORT_H
#define PBX_REPORT_H

#include <libpri.h>

/* Also completes any clearing that the network has begun. The event may be null. */
void report(struct pri *pri, const pri_event *event);

#endif
