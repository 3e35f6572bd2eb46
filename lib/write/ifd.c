#include "write/ifd.h"

static size_t offset_size(const tv_tiff_writer *tiff)
{
    return tiff->big ? 8 : 4;
}

tv_tiff_writer tv_write_tiff_header(tv_output *output, bool big)
{
    tv_tiff_writer tiff = {.output = output, .start = output->size, .big = big};
    tv_output_bytes(output, output->order == TV_BIG_ENDIAN ? TV_LITERAL("MM") : TV_LITERAL("II"));
    tv_output_number(output, big ? 43 : 42, 2);
    if (big) {
        tv_output_number(output, offset_size(&tiff), 2);
        tv_output_number(output, 0, 2);
    }
    tiff.next_link = output->size;
    tv_output_number(output, 0, offset_size(&tiff));
    return tiff;
}

void tv_start_fields(tv_fields *fields, const tv_output *output)
{
    fields->values.budget = output->budget;
    fields->values.owner = output->owner;
    fields->values.order = output->order;
    fields->values.size = fields->claimed = fields->count = 0;
}

void tv_add_field(tv_fields *fields, uint16_t tag, uint16_t type, uint64_t count)
{
    const tv_field field = {tag, type, count, fields->claimed,
                            fields->values.size - fields->claimed};
    fields->claimed = fields->values.size;
    if (fields->count == TV_MAX_FIELDS)
        return;
    size_t place = fields->count++;
    for (; place > 0 && fields->at[place - 1].tag > tag; place--)
        fields->at[place] = fields->at[place - 1];
    fields->at[place] = field;
}

static size_t number_size(uint16_t type)
{
    if (type == TV_TYPE_LONG8)
        return 8;
    return type == TV_TYPE_SHORT ? 2 : 4;
}

void tv_add_number(tv_fields *fields, uint16_t tag, uint16_t type, uint64_t value)
{
    tv_output_number(&fields->values, value, number_size(type));
    tv_add_field(fields, tag, type, 1);
}

void tv_add_numbers(tv_fields *fields, uint16_t tag, uint16_t type, size_t count,
                    const uint32_t *numbers)
{
    for (size_t i = 0; i < (type == TV_TYPE_RATIONAL ? 2 * count : count); i++)
        tv_output_number(&fields->values, numbers[i], number_size(type));
    tv_add_field(fields, tag, type, count);
}

const tv_field *tv_find_field(const tv_fields *fields, uint16_t tag)
{
    for (size_t i = 0; i < fields->count; i++)
        if (fields->at[i].tag == tag)
            return &fields->at[i];
    return NULL;
}

void tv_add_resolution(tv_fields *fields, const tv_resolution *resolution)
{
    tv_add_numbers(fields, TV_TAG_X_RESOLUTION, TV_TYPE_RATIONAL, 1, resolution->x);
    tv_add_numbers(fields, TV_TAG_Y_RESOLUTION, TV_TYPE_RATIONAL, 1, resolution->y);
    tv_add_number(fields, TV_TAG_RESOLUTION_UNIT, TV_TYPE_SHORT, resolution->unit);
}

/* Moves the value to the end of the output, and leaves its new place in the field. */
static void write_value(tv_output *output, const tv_fields *fields, tv_field *field)
{
    const tv_span value = tv_clip(tv_output_view(&fields->values), field->start, field->size);
    field->start = output->size;
    tv_output_bytes(output, value);
}

size_t tv_write_ifd(const tv_tiff_writer *tiff, tv_fields *fields, size_t link)
{
    tv_output *output = tiff->output;
    const size_t wide = offset_size(tiff);
    tv_output_number(output, 0, (output->size - tiff->start) % 2);
    tv_output_patch(output, link, output->size - tiff->start, wide);
    tv_output_number(output, fields->count, tiff->big ? 8 : 2);

    uint64_t next_value = output->size - tiff->start + fields->count * (4 + 2 * wide) + wide;
    for (tv_field *field = fields->at; field < fields->at + fields->count; field++) {
        tv_output_number(output, field->tag, 2);
        tv_output_number(output, field->type, 2);
        tv_output_number(output, field->count, wide);
        if (field->size <= wide) {
            write_value(output, fields, field);
            tv_output_number(output, 0, wide - field->size);
        } else {
            tv_output_number(output, next_value, wide);
            next_value += field->size + field->size % 2;
        }
    }
    const size_t next_link = output->size;
    tv_output_number(output, 0, wide);
    for (tv_field *field = fields->at; field < fields->at + fields->count; field++)
        if (field->size > wide) {
            write_value(output, fields, field);
            tv_output_number(output, 0, field->size % 2);
        }
    return next_link;
}

void tv_write_page(tv_tiff_writer *tiff, tv_fields *fields)
{
    tiff->next_link = tv_write_ifd(tiff, fields, tiff->next_link);
}
