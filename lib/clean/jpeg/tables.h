/* Writes the tables that a scan uses, each in a form that conforms. */
#ifndef TV_CLEAN_JPEG_TABLES_H
#define TV_CLEAN_JPEG_TABLES_H

#include "clean/base/cleaner.h"
#include "jpeg/stream.h"

/* Writes a DQT segment for `table`, with values of 8 bits if they fit. Returns false if it breaks a
 * rule that only new coefficients can mend: it has a 0, or a value too large for the precision. */
bool tv_write_quant_table(tv_output *output, tv_span table, uint8_t precision);

/* Writes a DHT segment. A symbol that no scan of this mode can use is replaced, and a code of all
 * ones is left out. If the data has that code after all, the check of the output fails. */
void tv_write_huffman_table(tv_output *output, const tv_jpeg_huffman_table *table,
                            tv_jpeg_mode mode);

/* The tables of a TIFF's JPEGTables that the segments of an image have relied on so far. */
typedef struct tv_shared_tables {
    tv_jpeg_slots used;
    tv_jpeg_mode mode;
} tv_shared_tables;

/* Writes them as a stream of tables, or nothing if there are none. */
void tv_write_shared_tables(tv_output *output, const tv_shared_tables *tables);

#endif
