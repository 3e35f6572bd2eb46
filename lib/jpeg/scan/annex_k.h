#ifndef TV_JPEG_ANNEX_K_H
#define TV_JPEG_ANNEX_K_H

#include <tiffvet/core.h>

/* The typical Huffman tables of T.81 K.3.3, as the payload of a DHT segment. */
tv_span tv_jpeg_annex_k_tables(void);

#endif
