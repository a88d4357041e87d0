/* All message-passing decoders, on the lanes of the file that includes this one. */
#include "simulate/schedule.h"
#include "decoders/table.h"

static const struct {
    la_decoder about;
    void (*decode)(la_worker *worker);
} decoders[] = {
#define LA_AS_ROW
#include "decoders/table.h"
};

KERNEL void decode(la_worker *worker) { decoders[worker->settings->decoder].decode(worker); }
