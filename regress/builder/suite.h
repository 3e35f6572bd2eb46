/* The cases, built from their recipes. This folder needs libc alone, and knows nothing of lib/. */
#ifndef REGRESS_SUITE_H
#define REGRESS_SUITE_H

#include "feature.h"

enum { MAX_FINDINGS = 16, MAX_OPTIONS = 4, MAX_TWINS = 16, MAX_WITNESSES = 4 };

typedef struct expected_finding {
    const char *severity, *rule, *path;
    uint64_t first, last; /* its offset lies between these, inclusive */
    uint64_t count;
    const char *saying; /* part of its message, or NULL */
} expected_finding;

typedef struct case_option {
    const char *name; /* a field of tv_options */
    uint64_t value;
} case_option;

/* What a reference decoder does with the file. */
typedef struct witness {
    const char *decoder; /* "libjpeg-turbo", "libtiff", "zlib" or "libjpeg-tools" */
    const char *outcome; /* "clean", "warns", "fails", "too-large" or "crashes" */
    const char *stance;  /* "laxer" or "stricter" than the specification, "differs", or NULL */
    const char *reason;  /* for the stance */
    const char *later;   /* the outcome in a later version, if that is known to differ; or NULL */
} witness;

typedef struct test_case {
    const char *name, *about, *clause;
    const char *source; /* the recipe file */
    unsigned line;
    const char *format;    /* "jpeg", "tiff" or "other", by the first bytes */
    const char *file_name; /* the name and an extension */
    uint8_t *data;         /* a block of its own, so that a sanitizer guards both ends */
    size_t size;
    const char *verdict;
    expected_finding findings[MAX_FINDINGS];
    case_option options[MAX_OPTIONS];
    const char *twins[MAX_TWINS]; /* cases that differ from this one by a small change */
    witness witnesses[MAX_WITNESSES];
    size_t finding_count, option_count, twin_count, witness_count;

    const char **features; /* in the order of known_features */
    size_t feature_count;
    unsigned orientation; /* of the first image, from 1 to 8 */

    /* At most one of these is set, and only where no reference decoder gives the right pixels. */
    bytes stand_in;         /* from `picture`: a plainer file that shows the same picture */
    const char *no_picture; /* from `no-picture`: why the case has none */

    /* Set only in a case that was read from a manifest. */
    struct {
        const char *path, *margins_path; /* either may be NULL */
        unsigned tolerance;
    } pixels;
} test_case;

typedef struct suite {
    test_case *cases;
    size_t count;
    const feature *features; /* all that a case could name */
    size_t feature_count;
    arena memory;
} suite;

/* Builds every case in the recipe files. A template may be defined in any of them. */
suite suite_load(char *const *paths, size_t path_count);
void suite_free(suite *s);

/* NULL if there is none. */
const test_case *suite_find(const suite *s, const char *name);

#endif
