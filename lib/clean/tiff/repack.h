/* Puts the data of one faulty strip or tile in a form that conforms, in the same codec. None of
 * this compresses: the runs and codes that are sound are kept, and other samples are stored as they
 * are. `data` is in FillOrder 1, and `samples` are what it stands for, with no surplus. */
#ifndef TV_CLEAN_REPACK_H
#define TV_CLEAN_REPACK_H

#include "clean/base/cleaner.h"

void tv_repack_lzw(tv_context *ctx, tv_span data, tv_span samples, tv_output *output);
void tv_repack_packbits(tv_context *ctx, tv_span data, tv_span samples, uint64_t row_size,
                        tv_output *output);

/* Writes a zlib stream of stored blocks. */
void tv_store_deflated(tv_context *ctx, tv_span samples, tv_output *output);

/* Copies the first `bit_count` bits of CCITT data, and then adds EOFB if asked. */
void tv_cut_fax_data(tv_span data, uint64_t bit_count, bool with_eofb, tv_output *output);

#endif
