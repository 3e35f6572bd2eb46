/* What the drivers of libzstd and liblzma share. */
#ifndef TV_UNPACK_FORMATS_H
#define TV_UNPACK_FORMATS_H

#include "core/checked.h"
#include "core/cursor.h"

#include <tiffvet/unpack.h>

/* The longest history that a stream may ask its readers to keep. No compression level of either
 * library asks for more, and libzstd, and therefore libtiff, refuses a frame that does. */
enum { TV_LARGEST_WINDOW = 128 << 20 };

/* A stream that is being read. The drivers' steps return false once `result` is final. */
typedef struct tv_stream_reader {
    tv_unpack_job *job;
    size_t position; /* of the first byte that has not been decoded */
    tv_unpack_result result;
} tv_stream_reader;

static inline tv_stream_reader tv_begin_stream(tv_unpack_job *job)
{
    /* With this result, a step can simply return false when the job has refused a call. */
    return (tv_stream_reader){.job = job, .result.end = TV_UNPACK_STOPPED};
}

/* Ends the reading at the `length` bytes from the reader's position. It is always false. */
static inline bool tv_end_stream(tv_stream_reader *reader, tv_unpack_end end, size_t length,
                                 const char *reason)
{
    reader->result = (tv_unpack_result){end, reader->position, length, reason};
    return false;
}

/* Copies the next bytes, which must all be there, and leaves the position where it is. */
static inline bool tv_peek_stream(tv_stream_reader *reader, tv_buffer into)
{
    if (into.size > reader->job->stream_size - reader->position)
        return tv_end_stream(reader, TV_UNPACK_TRUNCATED, 0, NULL);
    return reader->job->fetch(reader->job, reader->position, into);
}

tv_unpack_result tv_unpack_zstandard(tv_unpack_job *job);
tv_unpack_result tv_unpack_xz(tv_unpack_job *job);

#endif
