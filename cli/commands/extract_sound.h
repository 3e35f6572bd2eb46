/* Chooses the parts that `extract --salvage` takes from an invalid file. */
#ifndef CLI_EXTRACT_SOUND_H
#define CLI_EXTRACT_SOUND_H

#include "extract_parts.h"

/* Whether the part is a thumbnail or a further image. */
bool cli_is_picture(const cli_part *part);

/* Whether that picture, which was found in `node`, is whole. The check is charged to `ctx`, which
 * must not be the context that is being walked. Returns false at a limit. */
bool cli_is_sound_picture(tv_context *ctx, const tv_node *node, const cli_part *part);

#endif
