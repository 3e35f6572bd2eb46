/* Which driver reads which codec. unpack.mk says which libraries this build has. */
#include "unpack/formats.h"

typedef tv_unpack_result driver(tv_unpack_job *job);

static driver *driver_of(const tv_tiff_codec *codec)
{
    static const struct {
        const char *library;
        driver *unpack;
    } drivers[] = {
#ifdef TV_HAVE_ZSTD
        {"libzstd", tv_unpack_zstandard},
#endif
#ifdef TV_HAVE_LZMA
        {"liblzma", tv_unpack_xz},
#endif
        {NULL, NULL},
    };
    for (size_t i = 0; codec->library && drivers[i].library; i++)
        if (strcmp(codec->library, drivers[i].library) == 0)
            return drivers[i].unpack;
    return NULL;
}

static bool supports(void *user, const tv_tiff_codec *codec)
{
    (void)user;
    return driver_of(codec) != NULL;
}

static tv_unpack_result unpack(void *user, tv_unpack_job *job)
{
    (void)user;
    driver *chosen = driver_of(job->codec);
    return chosen ? chosen(job) : (tv_unpack_result){.end = TV_UNPACK_UNSUPPORTED};
}

const tv_unpacker *tv_standard_unpacker(void)
{
    static const tv_unpacker unpacker = {.supports = supports, .unpack = unpack};
    return &unpacker;
}
