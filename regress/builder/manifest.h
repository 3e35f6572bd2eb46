/* Writes a suite as a folder of files with a manifest.json, whose format is in docs/manifest.md. */
#ifndef REGRESS_MANIFEST_H
#define REGRESS_MANIFEST_H

#include "suite.h"

/* Adds members to a case's object, each with a comma before it. It may write files in `folder`. */
typedef void manifest_extension(FILE *out, const char *folder, const test_case *c);

/* The folder must exist. `extend` may be NULL. */
void write_suite(const suite *s, const char *folder, manifest_extension *extend);

#endif
