/* What the drivers of libzstd and liblzma share. */
#ifndef TV_UNPACK_FORMATS_H
#define TV_UNPACK_FORMATS_H

#include "core/checked.h"
#include "core/cursor.h"

#include <tiffvet/unpack.h>

/* The largest window (in .xz, "dictionary") that is accepted. That is how far back in the output a
 * match may reach. No compression level of either library asks for more. libzstd refuses a frame
 * that does, and so libtiff does too. */
enum { TV_LARGEST_WINDOW = 128 << 20 };

/* A stream that is being read. A function that reads one part of it returns false when the reading
 * has to end, and `result` then says why. */
typedef struct tv_stream_reader {
    tv_unpack_job *job;
    size_t position; /* of the first byte that has not been decoded */
    tv_unpack_result result;
} tv_stream_reader;

static inline tv_stream_reader tv_begin_stream(tv_unpack_job *job)
{
    /* The result starts as TV_UNPACK_STOPPED. So when one of the job's functions fails, its caller
     * has only to return false. */
    return (tv_stream_reader){.job = job, .result.end = TV_UNPACK_STOPPED};
}

/* Records why the reading ends, and points the result at the `length` bytes from the reader's
 * position. It always returns false, so that a caller can return its value. */
static inline bool tv_end_stream(tv_stream_reader *reader, tv_unpack_end end, size_t length,
                                 const char *reason)
{
    reader->result = (tv_unpack_result){end, reader->position, length, reason};
    return false;
}

/* Fills `into` with the next bytes, and leaves the position where it is. Returns false if too few
 * are left, which it records as TV_UNPACK_TRUNCATED, or if a limit is reached. */
static inline bool tv_peek_stream(tv_stream_reader *reader, tv_buffer into)
{
    if (into.size > reader->job->stream_size - reader->position)
        return tv_end_stream(reader, TV_UNPACK_TRUNCATED, 0, NULL);
    return reader->job->fetch(reader->job, reader->position, into);
}

tv_unpack_result tv_unpack_zstandard(tv_unpack_job *job);
tv_unpack_result tv_unpack_xz(tv_unpack_job *job);

#endif
