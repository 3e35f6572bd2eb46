#include "decode/write/ifd.h"

#include "decode/base/refusal.h"

enum { ENTRY_SIZE = 12, INLINE_SIZE = 4 };

void tv_add_field(tv_fields *fields, tv_field field)
{
    size_t place = fields->count++;
    for (; place > 0 && fields->at[place - 1].tag > field.tag; place--)
        fields->at[place] = fields->at[place - 1];
    fields->at[place] = field;
}

void tv_add_number(tv_fields *fields, uint16_t tag, uint16_t type, uint32_t value)
{
    tv_add_field(fields, (tv_field){.tag = tag, .type = type, .count = 1, .numbers = {value}});
}

static void add_ratio(tv_fields *fields, uint16_t tag, const uint32_t ratio[2])
{
    tv_add_field(fields, (tv_field){.tag = tag,
                                    .type = TV_TYPE_RATIONAL,
                                    .count = 1,
                                    .numbers = {ratio[0], ratio[1]}});
}

void tv_add_resolution(tv_fields *fields, const tv_resolution *resolution)
{
    add_ratio(fields, TV_TAG_X_RESOLUTION, resolution->x);
    add_ratio(fields, TV_TAG_Y_RESOLUTION, resolution->y);
    tv_add_number(fields, TV_TAG_RESOLUTION_UNIT, TV_TYPE_SHORT, resolution->unit);
}

static uint32_t value_size(const tv_field *field)
{
    const uint16_t type = field->type;
    return field->count * (type == TV_TYPE_RATIONAL ? 8
                           : type == TV_TYPE_LONG   ? 4
                           : type == TV_TYPE_SHORT  ? 2
                                                    : 1);
}

static void write_value(tv_output *output, const tv_field *field)
{
    const size_t step = field->type == TV_TYPE_SHORT ? 2 : 4;
    for (size_t i = 0, written = 0; written < value_size(field); i++) {
        if (field->pieces)
            tv_output_bytes(output, field->pieces[i]);
        else
            tv_output_number(output, field->numbers[i], step);
        written += field->pieces ? field->pieces[i].size : step;
    }
}

void tv_write_tiff_header(tv_output *output)
{
    tv_output_bytes(output, TV_LITERAL("MM\0*\0\0\0\0"));
}

void tv_write_ifd(tv_output *output, size_t start, const tv_fields *fields)
{
    tv_output_number(output, 0, (output->size - start) % 2);
    uint64_t next_value = output->size - start;
    tv_output_patch(output, start + 4, (uint32_t)next_value, 4);
    next_value += 2 + fields->count * ENTRY_SIZE + 4;

    tv_output_number(output, (uint32_t)fields->count, 2);
    for (const tv_field *field = fields->at; field < fields->at + fields->count; field++) {
        const uint32_t size = value_size(field);
        tv_output_number(output, field->tag, 2);
        tv_output_number(output, field->type, 2);
        tv_output_number(output, field->count, 4);
        if (size <= INLINE_SIZE) {
            write_value(output, field);
            tv_output_number(output, 0, INLINE_SIZE - size);
        } else {
            tv_output_number(output, (uint32_t)next_value, 4);
            next_value += size + size % 2;
        }
    }
    tv_output_number(output, 0, 4);
    for (const tv_field *field = fields->at; field < fields->at + fields->count; field++)
        if (value_size(field) > INLINE_SIZE) {
            write_value(output, field);
            tv_output_number(output, 0, value_size(field) % 2);
        }
    if (next_value > UINT32_MAX)
        tv_record_refusal(output->decoder, TV_REFUSED_UNSUPPORTED,
                          "the TIFF would pass 4 GiB, and BigTIFF is not written");
}
