/* The search runs over megabytes of compressed video, so a few bytes of signature would match by
 * chance. Each test here therefore asks for enough around the signature that random bytes pass it
 * at fewer than one position in 2^42. */
#include "core/hidden.h"

#include "core/signatures.h"

/* For starting a search, for each of its bytes, and for each place at which a test is made. */
enum { SEARCH_WORK = 150, BYTE_WORK = 1, CANDIDATE_WORK = 60 };

enum { ZIP_END_SIZE = 22, ZIP_LONGEST_COMMENT = 65535 };

/* A place in the range that is being searched: the second byte of a probe's pair. */
typedef struct spot {
    tv_span range;
    size_t at;
} spot;

/* What a test has found: `name` is NULL for nothing, and `start` is an offset in the range. */
typedef struct find {
    const char *name;
    size_t start;
} find;

/* The bytes from `back` before the spot to the end of the range. Empty if it begins later. */
static tv_span from_before(spot here, uint64_t back)
{
    return back <= here.at ? tv_from(here.range, here.at - back) : tv_end_of(here.range);
}

/* A little-endian field, or UINT64_MAX if it is not all there. */
static uint64_t field(tv_span bytes, uint64_t offset, size_t size)
{
    tv_span cursor = tv_from(bytes, offset);
    uint64_t value = UINT64_MAX;
    tv_take_uint(&cursor, TV_LITTLE_ENDIAN, size, &value);
    return value;
}

static bool is_one_of(uint64_t byte, const char *set)
{
    return byte > 0 && byte <= UINT8_MAX && strchr(set, (int)byte) != NULL;
}

/* Takes `word`, which is in lower case, whatever the case of the letters at the cursor. */
static bool take_word(tv_span *cursor, const char *word)
{
    tv_span rest = *cursor;
    for (uint8_t byte; *word; word++)
        if (!tv_take_u8(&rest, &byte) ||
            (byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte) != *word)
            return false;
    *cursor = rest;
    return true;
}

#define SPACE " \t\n\f\r"

/* Whether the next `count` bytes, or all that are left, are text. It may end early with "?>". */
static bool goes_on_as_text(tv_span rest, size_t count)
{
    enum { SHORTEST_CODE = 3 };
    uint8_t byte;
    for (size_t i = 0; i < count && tv_take_u8(&rest, &byte); i++) {
        if (i >= SHORTEST_CODE && byte == '?' && field(rest, 0, 1) == '>')
            return true;
        if ((byte < ' ' || byte > '~') && !is_one_of(byte, SPACE))
            return false;
    }
    return true;
}

/* The record that ends a ZIP's directory (APPNOTE 4.3.16). Its two disk numbers are 0, but not all
 * readers look at them, so it also counts if the directory or a ZIP64 locator stands before it. */
static find test_zip_end(spot here)
{
    enum { DISKS_AT = 4, DIRECTORY_SIZE_AT = 12, LOCATOR_SIZE = 20 };
    const tv_span record = from_before(here, 1);
    if (!tv_starts_with(record, TV_LITERAL("PK\5\6")) || record.size < ZIP_END_SIZE)
        return (find){0};
    const tv_span directory = from_before(here, 1 + field(record, DIRECTORY_SIZE_AT, 4));
    const bool is_end = field(record, DISKS_AT, 4) == 0 ||
                        tv_starts_with(directory, TV_LITERAL("PK\1\2")) ||
                        tv_starts_with(from_before(here, 1 + LOCATOR_SIZE), TV_LITERAL("PK\6\7"));
    return (find){is_end ? "the end of a ZIP archive" : NULL, here.at - 1};
}

/* The header of a member (APPNOTE 4.3.7) gives a version and a method, which are both below 100. */
static find test_zip(spot here)
{
    enum { VERSION_AT = 4, METHOD_AT = 8, TOO_HIGH = 100 };
    const tv_span header = from_before(here, 1);
    if (tv_starts_with(header, TV_LITERAL("PK\3\4")) && field(header, VERSION_AT, 1) < TOO_HIGH &&
        field(header, METHOD_AT, 2) < TOO_HIGH && field(header, VERSION_AT + 1, 1) < 4)
        return (find){"a ZIP archive", here.at - 1};
    return test_zip_end(here);
}

static find test_rar(spot here)
{
    const bool found = tv_starts_with(from_before(here, 3), TV_LITERAL("Rar!\x1A\x07"));
    return (find){found ? "a RAR archive" : NULL, here.at - 3};
}

static find test_7z(spot here)
{
    const bool found = tv_starts_with(from_before(here, 2), TV_LITERAL("7z\xBC\xAF\x27\x1C"));
    return (find){found ? "a 7z archive" : NULL, here.at - 2};
}

static find test_pdf(spot here)
{
    tv_span rest = from_before(here, 1);
    const bool found =
        tv_take_prefix(&rest, TV_LITERAL("%PDF-")) && is_one_of(field(rest, 0, 1), "12" SPACE);
    return (find){found ? "a PDF document" : NULL, here.at - 1};
}

/* XMP is XML, so a bracket alone means nothing. Its names have a prefix and a colon, and it escapes
 * any HTML that it quotes, so none of these is found in it. */
static find test_markup(spot here)
{
    static const struct {
        const char *word;
        const char *enders; /* one of these follows the word, unless this is NULL */
        size_t text_after;  /* a shorter word needs more text after it */
        const char *name;
    } openings[] = {{"?php", SPACE, 0, "PHP code"},
                    {"?=", NULL, 16, "PHP code"},
                    {"script", SPACE "/>", 0, "an HTML script"},
                    {"iframe", SPACE "/>", 0, "HTML"},
                    {"!doctype html", NULL, 0, "HTML"},
                    {"html", SPACE "/>", 6, "HTML"},
                    {"body", SPACE "/>", 6, "HTML"}};
    const tv_span after_bracket = tv_from(here.range, here.at);
    for (size_t i = 0; i < TV_COUNT_OF(openings); i++) {
        tv_span rest = after_bracket;
        if (take_word(&rest, openings[i].word) && rest.size > 0 &&
            (!openings[i].enders || is_one_of(field(rest, 0, 1), openings[i].enders)) &&
            goes_on_as_text(rest, openings[i].text_after))
            return (find){openings[i].name, here.at - 1};
    }
    return (find){0};
}

/* These attributes run a script from an element such as <img> or <svg>, which alone is harmless. */
static find test_event_handler(spot here)
{
    static const char *const attributes[] = {"onload=", "onerror="};
    for (size_t i = 0; i < TV_COUNT_OF(attributes); i++) {
        const size_t length = strlen(attributes[i]);
        tv_span rest = from_before(here, length);
        uint8_t before;
        if (tv_take_u8(&rest, &before) && take_word(&rest, attributes[i]) &&
            is_one_of(before, SPACE "/\"'"))
            return (find){"an HTML script", here.at + 1 - length};
    }
    return (find){0};
}

static find test_shell_script(spot here)
{
    const tv_span line = from_before(here, 1);
    const bool found =
        tv_starts_with(line, TV_LITERAL("#!/bin/")) || tv_starts_with(line, TV_LITERAL("#!/usr/"));
    return (find){found ? "a shell script" : NULL, here.at - 1};
}

/* The class and the byte order are each 1 or 2, and the version is 1. */
static find test_elf(spot here)
{
    tv_span rest = from_before(here, 1);
    const bool found = tv_take_prefix(&rest, TV_LITERAL("\177ELF")) &&
                       is_one_of(field(rest, 0, 1), "\1\2") &&
                       is_one_of(field(rest, 1, 1), "\1\2") && field(rest, 2, 1) == 1;
    return (find){found ? "an ELF executable" : NULL, here.at - 1};
}

/* The old DOS header gives the offset of the real one. */
static find test_windows_program(spot here)
{
    enum { PE_OFFSET_AT = 0x3C };
    const tv_span program = from_before(here, 1);
    const bool found =
        tv_starts_with(program, TV_LITERAL("MZ")) &&
        tv_starts_with(tv_from(program, field(program, PE_OFFSET_AT, 4)), TV_LITERAL("PE\0\0"));
    return (find){found ? "a Windows executable" : NULL, here.at - 1};
}

/* The 64-bit magic number, and then the processor: x86-64 or ARM64. */
static find test_mach_o(spot here)
{
    tv_span rest = from_before(here, 1);
    const bool found = tv_take_prefix(&rest, TV_LITERAL("\xCF\xFA\xED\xFE")) &&
                       (field(rest, 0, 4) == 0x01000007 || field(rest, 0, 4) == 0x0100000C);
    return (find){found ? "a macOS executable" : NULL, here.at - 1};
}

/* The first box is "ftyp", and the big-endian length before that name is below 256. */
static find test_video(spot here)
{
    enum { NAME_AT = 4, ANCHOR_AT = 6 };
    const tv_span box = from_before(here, ANCHOR_AT);
    const bool found = tv_starts_with(tv_from(box, NAME_AT), TV_LITERAL("ftyp")) &&
                       tv_starts_with(box, TV_LITERAL("\0\0\0"));
    return (find){found ? tv_name_by_signature(box) : NULL, here.at - ANCHOR_AT};
}

/* XMP's copy of the Exif tag, and the spelling that drones use for their own. */
static find test_xmp_position(spot here)
{
    tv_span name = from_before(here, 4);
    return (find){take_word(&name, ":gpslatitude") ? "a GPS position" : NULL, here.at - 3};
}

enum { ZIP, RAR, SEVEN_Z, PDF, MARKUP, HANDLER, SHELL, ELF, WINDOWS, MACH_O, VIDEO, POSITION };

static const struct {
    tv_rule_code rule;
    find (*test)(spot here);
} probes[] = {
    [ZIP] = {TV_HIDDEN_ARCHIVE, test_zip},
    [RAR] = {TV_HIDDEN_ARCHIVE, test_rar},
    [SEVEN_Z] = {TV_HIDDEN_ARCHIVE, test_7z},
    [PDF] = {TV_HIDDEN_PDF, test_pdf},
    [MARKUP] = {TV_HIDDEN_SCRIPT, test_markup},
    [HANDLER] = {TV_HIDDEN_SCRIPT, test_event_handler},
    [SHELL] = {TV_HIDDEN_SCRIPT, test_shell_script},
    [ELF] = {TV_HIDDEN_EXECUTABLE, test_elf},
    [WINDOWS] = {TV_HIDDEN_EXECUTABLE, test_windows_program},
    [MACH_O] = {TV_HIDDEN_EXECUTABLE, test_mach_o},
    [VIDEO] = {TV_INVENTORY_VIDEO, test_video},
    [POSITION] = {TV_INVENTORY_GPS, test_xmp_position},
};

/* A probe is tried only where two adjacent bytes of its signature stand, such as "PK". For each
 * byte, these give the set of probes whose pair it can begin, and the set whose pair it can end. No
 * pair belongs to two probes. */
#define SET(probe) (1U << (probe))
static const uint16_t begins_pair[256] = {['P'] = SET(ZIP),     ['r'] = SET(RAR) | SET(HANDLER),
                                          ['z'] = SET(SEVEN_Z), ['%'] = SET(PDF),
                                          ['<'] = SET(MARKUP),  ['R'] = SET(HANDLER),
                                          ['d'] = SET(HANDLER), ['D'] = SET(HANDLER),
                                          ['#'] = SET(SHELL),   [0x7F] = SET(ELF),
                                          ['M'] = SET(WINDOWS), [0xCF] = SET(MACH_O),
                                          ['t'] = SET(VIDEO),   ['S'] = SET(POSITION),
                                          ['s'] = SET(POSITION)};
static const uint16_t ends_pair[256] = {
    ['K'] = SET(ZIP),      ['!'] = SET(RAR) | SET(MARKUP) | SET(SHELL),
    [0xBC] = SET(SEVEN_Z), ['P'] = SET(PDF),
    ['?'] = SET(MARKUP),   ['s'] = SET(MARKUP),
    ['S'] = SET(MARKUP),   ['i'] = SET(MARKUP),
    ['I'] = SET(MARKUP),   ['h'] = SET(MARKUP),
    ['H'] = SET(MARKUP),   ['b'] = SET(MARKUP),
    ['B'] = SET(MARKUP),   ['='] = SET(HANDLER),
    ['E'] = SET(ELF),      ['Z'] = SET(WINDOWS),
    [0xFA] = SET(MACH_O),  ['y'] = SET(VIDEO),
    ['L'] = SET(POSITION)};

static unsigned probes_of_rule(tv_rule_code rule)
{
    unsigned set = 0;
    for (size_t i = 0; i < TV_COUNT_OF(probes); i++)
        set |= probes[i].rule == rule ? SET(i) : 0;
    return set;
}

/* The set of probes whose pair ends at `second`, which must have a byte before it. */
static inline unsigned pair_at(const uint8_t *second)
{
    return (unsigned)begins_pair[second[-1]] & ends_pair[second[0]];
}

/* Moves on to the next pair of a probe in `wanted`, and returns the set that has that probe. At the
 * end of the range it returns 0. The spot is past the first byte, and each loop tests the end. */
static unsigned find_pair(spot *here, unsigned wanted)
{
    const uint8_t *data = here->range.data;
    const size_t size = here->range.size;
    size_t at = here->at;
    while (size - at >= 4 && ((pair_at(data + at) | pair_at(data + at + 1) |
                               pair_at(data + at + 2) | pair_at(data + at + 3)) &
                              wanted) == 0)
        at += 4;
    for (; at < size; at++) {
        const unsigned set = pair_at(data + at) & wanted;
        if (set != 0) {
            here->at = at;
            return set;
        }
    }
    return 0;
}

static void report(tv_context *ctx, tv_rule_code rule, tv_span range, find found, const char *where)
{
    tv_report(ctx, rule, tv_clip(range, found.start, 4), "there is %s %s", found.name, where);
}

void tv_search_hidden(tv_context *ctx, tv_span bytes, const char *where)
{
    if (!ctx || ctx->place.searched || bytes.size == 0 ||
        !tv_work(ctx, SEARCH_WORK + (uint64_t)bytes.size * BYTE_WORK, bytes))
        return;
    /* Other programs see the bytes as they are stored, and not a copy with its bits reversed. */
    if (ctx->place.copy)
        bytes = tv_clip(ctx->input, tv_offset_of(ctx, bytes), bytes.size);
    unsigned wanted = SET(TV_COUNT_OF(probes)) - 1;
    for (spot here = {bytes, 1}; here.at < bytes.size; here.at++) {
        const unsigned set = find_pair(&here, wanted);
        if (set == 0 || !tv_work(ctx, CANDIDATE_WORK, bytes))
            return;
        const int probe = __builtin_ctz(set);
        const find found = probes[probe].test(here);
        if (found.name) {
            report(ctx, probes[probe].rule, bytes, found, where);
            wanted &= ~probes_of_rule(probes[probe].rule);
        }
    }
}

/* This runs on every file, so it uses memchr, which is the faster way to look for one signature. */
void tv_search_end_for_zip(tv_context *ctx)
{
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        if (tv_finding_at(ctx, i)->rule == tv_rule_at(TV_HIDDEN_ARCHIVE))
            return;
    const size_t size = (size_t)tv_min(ctx->input.size, ZIP_END_SIZE + ZIP_LONGEST_COMMENT);
    const tv_span end = tv_from(ctx->input, ctx->input.size - size);
    if (!tv_work(ctx, SEARCH_WORK + (uint64_t)size * BYTE_WORK, end))
        return;
    for (spot here = {end, 1}; here.at < size; here.at++) {
        const uint8_t *letter = memchr(end.data + here.at, 'K', size - here.at);
        if (!letter || !tv_work(ctx, CANDIDATE_WORK, end))
            return;
        here.at = (size_t)(letter - end.data);
        const find found = letter[-1] == 'P' ? test_zip_end(here) : (find){0};
        if (found.name) {
            report(ctx, TV_HIDDEN_ARCHIVE, end, found, "among the last bytes of the file");
            return;
        }
    }
}
