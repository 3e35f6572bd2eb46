/* The page of `check --html`, which `embed` builds from the other files of this folder. Its data
 * goes between these two parts, each of which ends in a NUL. */
#ifndef CLI_TEMPLATE_H
#define CLI_TEMPLATE_H

extern const unsigned char cli_page_start[], cli_page_end[];

#endif
