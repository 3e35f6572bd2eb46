/* Checks a whole TIFF or JPEG file. core.h gives the conventions that hold for every function. */
#ifndef TIFFVET_TIFFVET_H
#define TIFFVET_TIFFVET_H

#include <tiffvet/core.h>
#include <tiffvet/icc.h>
#include <tiffvet/jfif.h>
#include <tiffvet/jpeg.h>
#include <tiffvet/photoshop.h>
#include <tiffvet/tiff.h>
#include <tiffvet/zlib.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum tv_format { TV_FORMAT_UNKNOWN = 0, TV_FORMAT_TIFF = 1, TV_FORMAT_JPEG = 2 } tv_format;

/* tv_identify looks at no more of a file than this. */
#define TV_IDENTIFY_SIZE 4

/* What a file claims to be, by its first bytes. */
TV_API tv_format tv_identify(tv_span file);

/* "unknown", "tiff" or "jpeg". */
TV_API const char *tv_format_name(tv_format format);

/* Checks the context's input as a file: every layer, and everything nested in it. */
TV_API tv_verdict tv_check(tv_context *ctx);

/* Returns false to end the walk, whose verdict is then at best TV_UNVERIFIED. It may call parsers
 * with a NULL context, but must not start a check on the one being walked. */
typedef bool tv_visitor(void *user, const tv_node *node);

/* tv_check, which also shows `visitor` each part that it can make out, a parent before its
 * children, on the calling thread. */
TV_API tv_verdict tv_walk(tv_context *ctx, tv_visitor *visitor, void *user);

/* A cheap tv_walk, for listing a file. It skips compressed data as `quick` does, but records no
 * finding for that. It passes no file: the verdict is TV_INVALID or TV_UNVERIFIED, and
 * tv_reached_limit tells whether parts were left out. */
TV_API tv_verdict tv_walk_structure(tv_context *ctx, tv_visitor *visitor, void *user);

/* Whether a node that a visitor was given is one of the further images of a Multi-Picture file,
 * such as a gain map or the other half of a stereo pair. Its `bytes` are then a JPEG file. Such an
 * image counts as metadata, so a file can pass although the image is damaged. */
TV_API bool tv_is_further_image(const tv_node *node);

#ifdef __cplusplus
}
#endif

#endif
