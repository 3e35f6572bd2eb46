/* The search runs over megabytes of compressed video, so a few bytes of signature would match by
 * chance. Each test here therefore asks for enough around the signature that random bytes pass it
 * at fewer than one position in 2^42. */
#include "core/hidden.h"

#include "core/signatures.h"

/* For starting a search, for each of its bytes, and for each place at which a test is made. */
enum { SEARCH_WORK = 150, BYTE_WORK = 1, CANDIDATE_WORK = 40 };

enum { ZIP_END_SIZE = 22, ZIP_LONGEST_COMMENT = 65535 };

/* A place in the range that is being searched. */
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
    tv_span rest = from_before(here, 0);
    const bool found =
        tv_take_prefix(&rest, TV_LITERAL("%PDF-")) && is_one_of(field(rest, 0, 1), "12" SPACE);
    return (find){found ? "a PDF document" : NULL, here.at};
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
    const tv_span after_bracket = tv_from(here.range, here.at + 1);
    for (size_t i = 0; i < TV_COUNT_OF(openings); i++) {
        tv_span rest = after_bracket;
        if (take_word(&rest, openings[i].word) && rest.size > 0 &&
            (!openings[i].enders || is_one_of(field(rest, 0, 1), openings[i].enders)) &&
            goes_on_as_text(rest, openings[i].text_after))
            return (find){openings[i].name, here.at};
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
    tv_span rest = from_before(here, 0);
    const bool found = tv_take_prefix(&rest, TV_LITERAL("\177ELF")) &&
                       is_one_of(field(rest, 0, 1), "\1\2") &&
                       is_one_of(field(rest, 1, 1), "\1\2") && field(rest, 2, 1) == 1;
    return (find){found ? "an ELF executable" : NULL, here.at};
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
    tv_span rest = from_before(here, 0);
    const bool found = tv_take_prefix(&rest, TV_LITERAL("\xCF\xFA\xED\xFE")) &&
                       (field(rest, 0, 4) == 0x01000007 || field(rest, 0, 4) == 0x0100000C);
    return (find){found ? "a macOS executable" : NULL, here.at};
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

/* memchr finds each place at which one byte of a signature stands, and the test looks around it.
 * The byte is one that is rare in text and in padding. The probes of one rule are adjacent. */
typedef struct probe {
    tv_rule_code rule;
    uint8_t anchor;
    find (*test)(spot here);
} probe;

static const probe probes[] = {
    {TV_HIDDEN_ARCHIVE, 'K', test_zip},
    {TV_HIDDEN_ARCHIVE, '!', test_rar},
    {TV_HIDDEN_ARCHIVE, 0xBC, test_7z},
    {TV_HIDDEN_PDF, '%', test_pdf},
    {TV_HIDDEN_SCRIPT, '<', test_markup},
    {TV_HIDDEN_SCRIPT, '=', test_event_handler},
    {TV_HIDDEN_SCRIPT, '!', test_shell_script},
    {TV_HIDDEN_EXECUTABLE, 0x7F, test_elf},
    {TV_HIDDEN_EXECUTABLE, 'Z', test_windows_program},
    {TV_HIDDEN_EXECUTABLE, 0xCF, test_mach_o},
    {TV_INVENTORY_VIDEO, 'y', test_video},
    {TV_INVENTORY_GPS, 'L', test_xmp_position},
};

/* Reports the probe's first find, and returns whether there was one. */
static bool run_probe(tv_context *ctx, const probe *wanted, tv_span range, const char *where)
{
    for (size_t next = 0; next < range.size;) {
        const uint8_t *anchor = memchr(range.data + next, wanted->anchor, range.size - next);
        if (!anchor || !tv_work(ctx, CANDIDATE_WORK, range))
            return false;
        const spot here = {range, (size_t)(anchor - range.data)};
        const find found = wanted->test(here);
        if (found.name) {
            tv_report(ctx, wanted->rule, tv_clip(range, found.start, 4), "there is %s %s",
                      found.name, where);
            return true;
        }
        next = here.at + 1;
    }
    return false;
}

void tv_search_hidden(tv_context *ctx, tv_span bytes, const char *where)
{
    if (!ctx || ctx->place.searched || bytes.size == 0 ||
        !tv_work(ctx, SEARCH_WORK + (uint64_t)bytes.size * BYTE_WORK, bytes))
        return;
    /* Other programs see the bytes as they are stored, and not a copy with its bits reversed. */
    if (ctx->place.copy)
        bytes = tv_clip(ctx->input, tv_offset_of(ctx, bytes), bytes.size);
    tv_rule_code reported = TV_RULE_COUNT;
    for (size_t i = 0; i < TV_COUNT_OF(probes); i++)
        if (probes[i].rule != reported && run_probe(ctx, &probes[i], bytes, where))
            reported = probes[i].rule;
}

void tv_search_end_for_zip(tv_context *ctx)
{
    static const probe zip_end = {TV_HIDDEN_ARCHIVE, 'K', test_zip_end};
    for (size_t i = 0; i < tv_finding_count(ctx); i++)
        if (tv_finding_at(ctx, i)->rule == tv_rule_at(TV_HIDDEN_ARCHIVE))
            return;
    const size_t size = (size_t)tv_min(ctx->input.size, ZIP_END_SIZE + ZIP_LONGEST_COMMENT);
    const tv_span end = tv_from(ctx->input, ctx->input.size - size);
    if (tv_work(ctx, SEARCH_WORK + (uint64_t)size * BYTE_WORK, end))
        run_probe(ctx, &zip_end, end, "among the last bytes of the file");
}
