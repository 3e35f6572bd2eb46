/* Prints a TIFF entry's tag, type, count and value for `tiffvet dump`. */
#include "escape.h"
#include "tree_fields.h"

#include <inttypes.h>
#include <stdlib.h>

enum { SHORT_NUMBERS = 8, SHORT_HEX = 16 };

/* Writes a floating-point value. It tries a few precisions, and uses the shortest that reads back
 * as the same number. */
static void write_real(const cli_fields *fields, double value, bool single)
{
    if (!__builtin_isfinite(value)) {
        const char *name = __builtin_isnan(value) ? "NaN" : value < 0 ? "-Infinity" : "Infinity";
        fprintf(fields->out, fields->style->json ? "\"%s\"" : "%s", name);
        return;
    }
    char text[32];
    snprintf(text, sizeof text, "%.*g", single ? 6 : 15, value);
    if (single ? strtof(text, NULL) != (float)value : strtod(text, NULL) != value)
        snprintf(text, sizeof text, "%.*g", single ? 9 : 17, value);
    fputs(text, fields->out);
}

static void write_number(const cli_fields *fields, const tv_tiff_entry *entry, uint64_t index)
{
    uint64_t natural;
    int64_t integer;
    tv_tiff_rational ratio;
    double real;
    if (tv_tiff_get_unsigned(entry, index, &natural))
        fprintf(fields->out, "%" PRIu64, natural);
    else if (tv_tiff_get_signed(entry, index, &integer))
        fprintf(fields->out, "%" PRId64, integer);
    else if (tv_tiff_get_rational(entry, index, &ratio))
        fprintf(fields->out,
                fields->style->json ? "[%" PRId64 ",%" PRId64 "]" : "%" PRId64 "/%" PRId64,
                ratio.numerator, ratio.denominator);
    else if (tv_tiff_get_real(entry, index, &real))
        write_real(fields, real, entry->type == TV_TYPE_FLOAT);
    else
        fputs("null", fields->out);
}

static void write_numbers(const cli_fields *fields, const tv_tiff_entry *entry, uint64_t count)
{
    const bool json = fields->style->json;
    fputs(json ? ",\"values\":[" : " =", fields->out);
    for (uint64_t i = 0; i < count; i++) {
        fputs(!json ? " " : i > 0 ? "," : "", fields->out);
        write_number(fields, entry, i);
    }
    fputs(json ? "]" : "", fields->out);
}

static void write_bytes(const cli_fields *fields, tv_span bytes)
{
    fputs(fields->style->json ? ",\"hex\":\"" : " = <", fields->out);
    cli_write_hex(fields->out, bytes);
    putc(fields->style->json ? '"' : '>', fields->out);
}

/* An ASCII value may hold several strings, so only its last NUL is left out. */
static void write_string(const cli_fields *fields, tv_span bytes)
{
    tv_span text = bytes;
    if (text.size > 0 && text.data[text.size - 1] == '\0')
        text.size--;
    fputs(fields->style->json ? ",\"text\":" : " = ", fields->out);
    if (!fields->style->json)
        cli_write_quoted(fields->out, text);
    else if (!cli_write_json_string(fields->out, text))
        write_bytes(fields, bytes);
}

static const char *meaning_of(const tv_tiff_entry *entry)
{
    uint64_t value;
    if ((entry->kind != TV_IFD_IMAGE && entry->kind != TV_IFD_SUB) || entry->count != 1 ||
        !tv_tiff_get_unsigned(entry, 0, &value) || value > UINT16_MAX)
        return NULL;
    if (entry->tag == TV_TAG_COMPRESSION)
        return tv_tiff_compression_name((uint16_t)value);
    return entry->tag == TV_TAG_PHOTOMETRIC ? tv_tiff_photometric_name((uint16_t)value) : NULL;
}

static bool is_text(const tv_tiff_entry *entry)
{
    return entry->type == TV_TYPE_ASCII || entry->type == TV_TYPE_UTF8;
}

static uint64_t count_to_show(cli_fields *fields, const tv_tiff_entry *entry)
{
    if (cli_shows_in_full(fields, entry->value.size))
        return entry->count;
    const uint64_t most = is_text(entry)                     ? CLI_SHORT_TEXT
                          : entry->type == TV_TYPE_UNDEFINED ? SHORT_HEX
                                                             : SHORT_NUMBERS;
    return entry->count < most ? entry->count : most;
}

/* Returns how many of the entry's `count` values may be shown. Floating-point values are charged to
 * real_allowance, and others are not limited here. */
static uint64_t allow_reals(cli_fields *fields, const tv_tiff_entry *entry, uint64_t count)
{
    if (entry->type != TV_TYPE_FLOAT && entry->type != TV_TYPE_DOUBLE)
        return count;
    const uint64_t size = entry->type == TV_TYPE_FLOAT ? 4 : 8;
    const uint64_t most = fields->real_allowance / size;
    const uint64_t allowed = count < most ? count : most;
    fields->real_allowance -= allowed * size;
    return allowed;
}

static void write_value(cli_fields *fields, const tv_tiff_entry *entry)
{
    const uint64_t count = allow_reals(fields, entry, count_to_show(fields, entry));
    if (is_text(entry))
        write_string(fields, (tv_span){entry->value.data, (size_t)count});
    else if (entry->type == TV_TYPE_UNDEFINED)
        write_bytes(fields, (tv_span){entry->value.data, (size_t)count});
    else
        write_numbers(fields, entry, count);
    if (count < entry->count)
        fputs(fields->style->json ? ",\"truncated\":true" : " ...", fields->out);
    const char *meaning = meaning_of(entry);
    if (meaning)
        fprintf(fields->out, fields->style->json ? ",\"meaning\":\"%s\"" : " (%s)", meaning);
}

void cli_write_entry(cli_fields *fields, const tv_tiff_entry *entry)
{
    const char *name = tv_tiff_tag_name(entry->kind, entry->tag);
    const char *type = tv_tiff_type_name(entry->type);
    char number[16];
    snprintf(number, sizeof number, "type%u", entry->type);
    if (fields->style->json) {
        fprintf(fields->out, ",\"tag\":%u", entry->tag);
        if (name)
            fprintf(fields->out, ",\"name\":\"%s\"", name);
        fprintf(fields->out, ",\"type\":%u", entry->type);
        if (type)
            fprintf(fields->out, ",\"type_name\":\"%s\"", type);
        fprintf(fields->out, ",\"count\":%" PRIu64, entry->count);
    } else {
        fprintf(fields->out, "%s (%u) %s[%" PRIu64 "]", name ? name : "unknown", entry->tag,
                type ? type : number, entry->count);
    }
    if (entry->readable)
        write_value(fields, entry);
    else if (!fields->style->json)
        fputs(" cannot be read", fields->out);
}
