/* Checks a whole TIFF or JPEG file. This is the only header of libtiffvet that most programs
 * need. */
#ifndef TIFFVET_TIFFVET_H
#define TIFFVET_TIFFVET_H

#include <tiffvet/clean.h>
#include <tiffvet/core.h>
#include <tiffvet/icc.h>
#include <tiffvet/jfif.h>
#include <tiffvet/jpeg.h>
#include <tiffvet/photoshop.h>
#include <tiffvet/policy.h>
#include <tiffvet/salvage.h>
#include <tiffvet/tiff.h>
#include <tiffvet/zlib.h>

#ifdef __cplusplus
extern "C" {
#endif

/* tv_identify reads at most this many bytes, so a caller need only supply that much of a file. */
#define TV_IDENTIFY_SIZE 4

/* Returns the format that the first bytes of `file` claim, without checking anything else. Returns
 * TV_FORMAT_UNKNOWN if they are not the signature of TIFF, BigTIFF or JPEG, or are too few. */
TV_API tv_format tv_identify(tv_span file);

/* Returns the static string "tiff" or "jpeg", or "unknown" for any other value. */
TV_API const char *tv_format_name(tv_format format);

/* Checks the context's input as a whole file, including its compressed data and everything nested
 * in it. Records the findings in `ctx` and returns the verdict. An input that is neither TIFF nor
 * JPEG is TV_INVALID. If `ctx` is NULL, returns TV_UNVERIFIED. */
TV_API tv_verdict tv_check(tv_context *ctx);

/* Called by tv_walk for each part of the file. `user` is the pointer given to tv_walk, and `node`
 * lasts only until the visitor returns. Return true to go on, or false to end the walk, whose
 * verdict is then at best TV_UNVERIFIED. A visitor may call parsers with a NULL context, but must
 * not start a check on the context that is being walked. */
typedef bool tv_visitor(void *user, const tv_node *node);

/* Checks the file as tv_check does, and also calls `visitor` for each part of the file that it can
 * make out. A parent is visited before its children, and every call is made on the calling thread.
 * Returns the verdict, or TV_UNVERIFIED if `ctx` is NULL. `visitor` may be NULL, which makes this
 * the same as tv_check. `user` is only handed to the visitor, and may be NULL. */
TV_API tv_verdict tv_walk(tv_context *ctx, tv_visitor *visitor, void *user);

/* A form of tv_walk for a visitor that looks at the pictures too. It also gives the nodes
 * TV_NODE_JPEG_SKETCH and TV_NODE_IMAGE_END. The sketch of a JPEG stream takes up to 24 bytes for
 * each block of 8 by 8 samples, and makes its check two or three times as slow. */
TV_API tv_verdict tv_inspect(tv_context *ctx, tv_visitor *visitor, void *user);

/* A cheap form of tv_walk, for listing the parts of a file. It skips compressed data as the `quick`
 * option does, but records no finding for that. It never passes a file: it returns TV_INVALID if it
 * finds an error, and otherwise TV_UNVERIFIED, as it also does if `ctx` is NULL. Call
 * tv_reached_limit afterwards to learn whether a limit left parts out. `visitor` and `user` may be
 * NULL. */
TV_API tv_verdict tv_walk_structure(tv_context *ctx, tv_visitor *visitor, void *user);

/* Returns true if `node`, which a visitor was given, is one of the further images of a
 * Multi-Picture file, such as a gain map or the other half of a stereo pair. Its `bytes` are then a
 * JPEG file. Such an image counts as metadata, so a file can pass although the image is damaged.
 * `node` must not be NULL. */
TV_API bool tv_is_further_image(const tv_node *node);

#ifdef __cplusplus
}
#endif

#endif
