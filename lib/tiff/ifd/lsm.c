#include "tiff/ifd/lsm.h"

enum { LSM_INFO_TAG = 34412, ENTRY_SIZE = 12, MAX_DEPTH = 64 };
enum { ENTRIES_SEARCHED = 32 }; /* the first IFD of an LSM file has about 13 */

bool tv_tiff_is_lsm(const tv_tiff *tiff)
{
    tv_span cursor = tv_from(tiff->file, tiff->first_ifd);
    uint16_t count;
    if (tiff->big || tiff->order != TV_LITTLE_ENDIAN || !tv_take_u16(&cursor, tiff->order, &count))
        return false;
    for (size_t i = 0; i < tv_min(count, ENTRIES_SEARCHED); i++) {
        tv_span entry = tv_from(cursor, i * ENTRY_SIZE);
        uint16_t tag;
        if (tv_take_u16(&entry, tiff->order, &tag) && tag == LSM_INFO_TAG)
            return true;
    }
    return false;
}

static bool holds_two_depths(tv_span bytes)
{
    uint16_t first;
    uint16_t second;
    return tv_take_u16(&bytes, TV_LITTLE_ENDIAN, &first) &&
           tv_take_u16(&bytes, TV_LITTLE_ENDIAN, &second) && first > 0 && first <= MAX_DEPTH &&
           second > 0 && second <= MAX_DEPTH;
}

void tv_lsm_relocate_depths(tv_context *ctx, const tv_tiff *tiff, tv_tiff_entry *entry)
{
    tv_span field = entry->value;
    uint32_t offset;
    if (entry->tag != TV_TAG_BITS_PER_SAMPLE || entry->type != TV_TYPE_SHORT || entry->count != 2 ||
        !tv_take_u32(&field, TV_LITTLE_ENDIAN, &offset))
        return;
    /* The four bytes are either two depths or an offset. An offset can look like two depths, but
     * hardly like two equal ones, so an equal pair is taken as it stands. */
    const bool is_equal_pair = holds_two_depths(entry->value) && offset >> 16 == (offset & 0xFFFF);
    const tv_span stored = tv_clip(tiff->file, offset, entry->value.size);
    if (is_equal_pair || !holds_two_depths(stored) || !tv_tiff_is_lsm(tiff))
        return;
    tv_report(ctx, TV_TIFF_LSM_DEPTHS, entry->value,
              "BitsPerSample is stored at offset %" PRIu32 ", although it fits in its entry",
              offset);
    entry->value = stored;
}
