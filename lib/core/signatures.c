#include "core/signatures.h"

#include "core/cursor.h"

/* clang-format off */
#define SIGNATURE(offset, text, name) {offset, {(const uint8_t *)(text), sizeof(text) - 1}, name}
/* clang-format on */

/* The first match wins, so a signature must come before any shorter one that it begins with. */
static const struct {
    size_t offset;
    tv_span bytes;
    const char *name;
} signatures[] = {
    SIGNATURE(0, "\xFF\xD8\xFF", "a JPEG image"),
    SIGNATURE(0, "\x89PNG", "a PNG image"),
    SIGNATURE(0, "GIF8", "a GIF image"),
    SIGNATURE(8, "WEBP", "a WebP image"),
    SIGNATURE(4, "ftypavi", "an AVIF image"),
    SIGNATURE(4, "ftyphe", "a HEIF image"),
    SIGNATURE(4, "ftypmif1", "a HEIF image"),
    SIGNATURE(4, "ftypqt", "a QuickTime video"),
    SIGNATURE(4, "ftyp", "an MP4 video"),
    SIGNATURE(4, "jP  ", "a JPEG 2000 image"),
    SIGNATURE(0, "\xFF\x4F\xFF\x51", "a JPEG 2000 codestream"),
    SIGNATURE(4, "JXL ", "a JPEG XL image"),
    SIGNATURE(0, "\xFF\x0A", "a JPEG XL codestream"),
    SIGNATURE(0, "II\xBC", "a JPEG XR image"),
    SIGNATURE(0, "IIRO", "an Olympus raw image"),
    SIGNATURE(0, "IIU\0", "a Panasonic raw image"),
    SIGNATURE(0, "8BPS", "a Photoshop document"),
    SIGNATURE(0, "BM", "a BMP image"),
    SIGNATURE(0, "%PDF-", "a PDF document"),
    SIGNATURE(0, "%!PS", "a PostScript document"),
    SIGNATURE(0, "PK\x03\x04", "a ZIP archive"),
    SIGNATURE(0, "\x1F\x8B", "gzip data"),
    SIGNATURE(0, "\177ELF", "an ELF executable"),
    SIGNATURE(0, "MZ", "a Windows executable"),
    SIGNATURE(0, "#!", "a script"),
    SIGNATURE(0, "<svg", "an SVG image"),
    SIGNATURE(0, "<", "HTML or XML text"),
};

const char *tv_name_by_signature(tv_span bytes)
{
    for (size_t i = 0; i < TV_COUNT_OF(signatures); i++)
        if (tv_starts_with(tv_from(bytes, signatures[i].offset), signatures[i].bytes))
            return signatures[i].name;
    return NULL;
}

const char *tv_name_trailer(tv_span bytes)
{
    /* Phones put a few short records, or zeros, before the video of a motion photo. */
    enum { FURTHEST_VIDEO = 256, BOX_TYPE_AT = 4 };
    const char *name = tv_name_by_signature(bytes);
    for (size_t start = 1; !name && start < FURTHEST_VIDEO && start < bytes.size; start++)
        if (tv_starts_with(tv_from(bytes, start + BOX_TYPE_AT), TV_LITERAL("ftyp")))
            name = tv_name_by_signature(tv_from(bytes, start));
    if (!name && bytes.size >= 4 && tv_equal(tv_from(bytes, bytes.size - 4), TV_LITERAL("SEFT")))
        return "Samsung's trailer";
    return name;
}
