/* Asks each reference decoder that applies about one file, in a capped child process. */
#ifndef REGRESS_TESTIMONY_H
#define REGRESS_TESTIMONY_H

#include "regress/builder/suite.h"
#include "regress/runner/child.h"

typedef struct testimony {
    const char *decoder;
    /* As in a recipe; or "hangs", "exhausts-memory", or "absent" if not installed. */
    const char *outcome;
    child_result child; /* its output is the decoder's message */
} testimony;

enum { OBJECTION_SIZE = 512 };

typedef struct hearing {
    testimony testimonies[MAX_WITNESSES];
    size_t count;
    char difference[OBJECTION_SIZE]; /* in parsed values; empty if there is none */
    char breach[OBJECTION_SIZE];     /* of what a pass promises; empty if there is none */
} hearing;

/* Values are compared only if `comparable`, since an invalid file has no one reading. */
hearing hear(const uint8_t *data, size_t size, bool comparable);

#endif
