/* The binary arithmetic decoder (T.81 D.2). */
#ifndef TV_JPEG_QM_DECODER_H
#define TV_JPEG_QM_DECODER_H

#include "core/cursor.h"

/* What has been learnt about one kind of decision. The low bit is the more probable answer
 * (MPS), and the other bits are a row of Table D.3. It must start at 0, and only tv_qm_decode
 * may change it, which keeps the row inside the table. */
typedef uint8_t tv_qm_bin;

typedef struct tv_qm_decoder {
    tv_span data;       /* not yet read */
    uint32_t interval;  /* A */
    uint32_t code;      /* C, with Cx in the top half */
    unsigned bits_left; /* CT */
    uint64_t decisions; /* for the caller to charge and reset */
} tv_qm_decoder;

/* Starts decoding `data`. From its first marker or its end on, the data reads as zeros. */
void tv_qm_start(tv_qm_decoder *decoder, tv_span data);

/* Returns the next decision, and updates `bin`. It cannot fail. */
bool tv_qm_decode(tv_qm_decoder *decoder, tv_qm_bin *bin);

/* A decision at the fixed odds that signs and DC refinements are coded with. */
static inline bool tv_qm_decode_fixed(tv_qm_decoder *decoder)
{
    tv_qm_bin fresh = 0;
    return tv_qm_decode(decoder, &fresh);
}

#endif
