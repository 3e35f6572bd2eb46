/* Reads a request, whose form bridge.h describes. */
#ifndef BRIDGE_REQUEST_H
#define BRIDGE_REQUEST_H

#include "cli/command.h"

typedef enum bridge_operation {
    BRIDGE_CHECK,
    BRIDGE_EXPLAIN,
    BRIDGE_CLEAN,
    BRIDGE_DUMP,
    BRIDGE_ABOUT
} bridge_operation;

/* Its strings point into the text from which it was read. */
typedef struct bridge_request {
    bridge_operation operation;
    const char *name;
    cli_arguments arguments; /* only its `options` are used */
    tv_override *overrides;
    bool strict, deep;
    uint64_t keep;

    const char *misuse; /* "type" or "value" if the request is faulty, and otherwise NULL */
    char message[400];
} bridge_request;

/* Returns false if memory runs out. In either case, call bridge_free_request afterwards. */
bool bridge_read_request(bridge_request *request, const char *text, size_t size);
void bridge_free_request(bridge_request *request);

#endif
