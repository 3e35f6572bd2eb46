/* The data of `check --html`: lines of JSON inside a script element, which cli/page/page.js reads.
 * No line holds a '<', so nothing in one can end the element or open a comment. Names are escaped
 * as cli_write_text does. Each function returns false if memory runs out, and the caller tests the
 * stream for other errors. */
#ifndef CLI_HTML_H
#define CLI_HTML_H

#include "report.h"

/* A small picture of one page, as it is stored. */
typedef struct cli_preview {
    char *png; /* NULL if there are no pixels; from malloc */
    size_t png_size;
    uint32_t width, height; /* of the page, and not of the PNG; 0 if not known */
    uint16_t orientation;
    uint64_t cost;          /* the bytes that were read and decoded to make it */
    bool is_beyond_salvage; /* `decode --salvage` would give nothing either */
    char absence[256];      /* why there are no pixels */
} cli_preview;

/* Writes the line of a file that was checked. */
bool cli_write_html_report(FILE *out, const cli_report *report);

/* Writes the line of a file that was not. `outcome` is "unreadable" or "skipped". */
bool cli_write_html_unchecked(FILE *out, const char *name, const char *outcome, const char *reason);

/* Writes a line that belongs to the file on the line before. */
bool cli_write_html_preview(FILE *out, const cli_preview *preview);

/* Writes the last line: the paths that were named, how many previews were left out, whether this
 * build has `decode`, and what each rule means. */
bool cli_write_html_run(FILE *out, const char *const *paths, size_t path_count, uint64_t left_out,
                        bool can_decode);

#endif
