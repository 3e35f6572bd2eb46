#include "tree_fields.h"

#include "escape.h"

#include <inttypes.h>

enum { LONGEST_IDENTIFIER = 48 };

static void put_key(const cli_fields *fields, const char *key)
{
    fprintf(fields->out, fields->style->json ? ",\"%s\":" : " %s=", key);
}

static void put_number(const cli_fields *fields, const char *key, uint64_t value)
{
    put_key(fields, key);
    fprintf(fields->out, "%" PRIu64, value);
}

static void put_signed(const cli_fields *fields, const char *key, int32_t value)
{
    put_key(fields, key);
    fprintf(fields->out, "%" PRId32, value);
}

/* The text form prints a flag's name only if the flag is set. */
static void put_flag(const cli_fields *fields, const char *key, bool value)
{
    if (fields->style->json)
        fprintf(fields->out, ",\"%s\":%s", key, value ? "true" : "false");
    else if (value)
        fprintf(fields->out, " %s", key);
}

/* Writes a word that needs no escaping because it is our own. It writes nothing for NULL. */
static void put_word(const cli_fields *fields, const char *key, const char *word)
{
    if (!word)
        return;
    put_key(fields, key);
    fprintf(fields->out, fields->style->json ? "\"%s\"" : "%s", word);
}

/* The text form prints the name if there is one. JSON always has the number, so that a name added
 * in a later release breaks no script. */
static void put_named(const cli_fields *fields, const char *key, const char *name, unsigned value)
{
    if (fields->style->json || !name)
        put_number(fields, key, value);
    else
        put_word(fields, key, name);
    if (fields->style->json && name)
        fprintf(fields->out, ",\"%s_name\":\"%s\"", key, name);
}

#define NAME_IN(names, index) ((size_t)(index) < CLI_COUNT_OF(names) ? (names)[index] : NULL)

bool cli_shows_in_full(cli_fields *fields, size_t size)
{
    const bool whole = (fields->style->json || fields->style->all) && size <= fields->allowance;
    fields->allowance -= whole ? size : 0;
    return whole;
}

/* Writes text that comes from the file, escaped and perhaps cut short. No node has two texts that
 * can be cut, so the JSON key "truncated" is never repeated. */
static void put_text(cli_fields *fields, const char *key, tv_span text)
{
    const bool whole = cli_shows_in_full(fields, text.size) || text.size <= CLI_SHORT_TEXT;
    const tv_span shown = {text.data, whole ? text.size : CLI_SHORT_TEXT};
    put_key(fields, key);
    if (fields->style->json)
        cli_write_json_string(fields->out, shown);
    else
        cli_write_quoted(fields->out, shown);
    if (!whole)
        fputs(fields->style->json ? ",\"truncated\":true" : "...", fields->out);
}

static void put_size(const cli_fields *fields, uint32_t width, uint32_t height)
{
    put_number(fields, "width", width);
    put_number(fields, "height", height);
}

/* Writes one item of a list, which is a JSON array or words with commas between them. Start with
 * index 0, and end the list with a NULL item. */
static void put_item(const cli_fields *fields, const char *key, size_t index, const char *item)
{
    const bool json = fields->style->json;
    if (index == 0) {
        put_key(fields, key);
        fputs(json ? "[" : "", fields->out);
    }
    if (item)
        fprintf(fields->out, "%s%s", index ? "," : "", item);
    else
        fputs(json ? "]" : "", fields->out);
}

/* ---- TIFF ---- */

static void describe_ifd(const cli_fields *fields, const tv_tiff_ifd *ifd)
{
    static const char *const kinds[] = {
        [TV_IFD_IMAGE] = "image", [TV_IFD_SUB] = "sub",         [TV_IFD_EXIF] = "exif",
        [TV_IFD_GPS] = "gps",     [TV_IFD_INTEROP] = "interop", [TV_IFD_MPF] = "mpf"};
    put_word(fields, "role", NAME_IN(kinds, ifd->kind));
    put_number(fields, "entries", ifd->entry_count);
    put_number(fields, "next", ifd->next);
}

static void describe_layout(const cli_fields *fields, const tv_tiff_layout *layout)
{
    put_size(fields, layout->width, layout->height);
    put_number(fields, "samples", layout->samples_per_pixel);
    put_number(fields, "bits", layout->bits_per_sample);
    put_named(fields, "photometric", tv_tiff_photometric_name(layout->photometric),
              layout->photometric);
    put_named(fields, "compression", tv_tiff_compression_name(layout->compression),
              layout->compression);
    put_flag(fields, "planar", layout->planar);
    put_flag(fields, "tiled", layout->tiled);
    put_number(fields, "segments", layout->segment_count);
}

static void describe_tiff_segment(const cli_fields *fields, const tv_tiff_segment *segment)
{
    put_number(fields, "x", segment->x);
    put_number(fields, "y", segment->y);
    put_size(fields, segment->width, segment->height);
    if (segment->plane > 0 || fields->style->json)
        put_number(fields, "plane", segment->plane);
    put_flag(fields, "absent", segment->absent);
}

/* ---- JPEG ---- */

static void describe_frame(const cli_fields *fields, const tv_jpeg_frame *frame)
{
    static const char *const modes[] = {[TV_JPEG_SEQUENTIAL] = "sequential",
                                        [TV_JPEG_PROGRESSIVE] = "progressive",
                                        [TV_JPEG_LOSSLESS] = "lossless"};
    put_size(fields, frame->width, frame->height);
    put_number(fields, "bits", frame->precision);
    put_word(fields, "mode", NAME_IN(modes, frame->mode));
    put_flag(fields, "arithmetic", frame->arithmetic);
    for (size_t i = 0; i < frame->component_count; i++) {
        const tv_jpeg_component *component = &frame->components[i];
        char item[64];
        snprintf(item, sizeof item,
                 fields->style->json ? "{\"id\":%u,\"h\":%u,\"v\":%u,\"quant_table\":%u}"
                                     : "%u:%ux%u:q%u",
                 component->id, component->h, component->v, component->quant_table);
        put_item(fields, "components", i, item);
    }
    put_item(fields, "components", frame->component_count, NULL);
}

static void describe_scan(const cli_fields *fields, const tv_jpeg_scan *scan)
{
    for (size_t i = 0; i < scan->component_count; i++) {
        const tv_jpeg_scan_component *component = &scan->components[i];
        char item[64];
        snprintf(item, sizeof item,
                 fields->style->json ? "{\"id\":%u,\"dc_table\":%u,\"ac_table\":%u}"
                                     : "%u:dc%u:ac%u",
                 component->id, component->dc_table, component->ac_table);
        put_item(fields, "components", i, item);
    }
    put_item(fields, "components", scan->component_count, NULL);
    put_number(fields, "ss", scan->spectral_start);
    put_number(fields, "se", scan->spectral_end);
    put_number(fields, "ah", scan->approx_high);
    put_number(fields, "al", scan->approx_low);
}

/* Reads the next table of a DQT or DHT segment. Returns its class, "q", "dc" or "ac", or NULL if
 * there are no more. */
static const char *next_table(uint8_t marker, tv_span *rest, unsigned *slot)
{
    tv_jpeg_quant_table quant;
    tv_jpeg_huffman_table huffman;
    tv_jpeg_conditioning conditioning;
    if (marker == TV_JPEG_DQT && tv_jpeg_next_quant_table(NULL, rest, &quant)) {
        *slot = quant.slot;
        return "q";
    }
    if (marker == TV_JPEG_DHT && tv_jpeg_next_huffman_table(NULL, rest, &huffman)) {
        *slot = huffman.slot;
        return huffman.ac ? "ac" : "dc";
    }
    if (marker == TV_JPEG_DAC && tv_jpeg_next_conditioning(NULL, rest, &conditioning)) {
        *slot = conditioning.slot;
        return conditioning.ac ? "ac" : "dc";
    }
    return NULL;
}

static void describe_tables(const cli_fields *fields, const tv_jpeg_segment *segment)
{
    enum { SLOTS = 8 }; /* any more only redefine one another */
    tv_span rest = segment->payload;
    const char *kind;
    unsigned slot;
    size_t count = 0;
    while (count < SLOTS && (kind = next_table(segment->marker, &rest, &slot))) {
        char item[48];
        snprintf(item, sizeof item, fields->style->json ? "{\"class\":\"%s\",\"slot\":%u}" : "%s%u",
                 kind, slot);
        put_item(fields, "tables", count++, item);
    }
    put_item(fields, "tables", count, NULL);
}

/* By custom, an APPn segment begins with the name of its kind. */
static void describe_application(cli_fields *fields, tv_span payload)
{
    size_t length = 0;
    while (length < payload.size && length < LONGEST_IDENTIFIER && payload.data[length] >= ' ' &&
           payload.data[length] <= '~')
        length++;
    put_text(fields, "identifier", (tv_span){payload.data, length});
}

static void describe_jpeg_segment(cli_fields *fields, const tv_jpeg_segment *segment)
{
    const uint8_t marker = segment->marker;
    tv_jpeg_frame frame;
    tv_jpeg_scan scan;
    uint16_t number;
    if (fields->style->json)
        put_word(fields, "marker", tv_jpeg_marker_name(marker));
    if (tv_jpeg_parse_frame(NULL, segment, &frame))
        describe_frame(fields, &frame);
    if (tv_jpeg_parse_scan(NULL, segment, &scan))
        describe_scan(fields, &scan);
    if (marker == TV_JPEG_SOS)
        put_number(fields, "data_size", segment->scan_data.size);
    if (marker == TV_JPEG_DQT || marker == TV_JPEG_DHT || marker == TV_JPEG_DAC)
        describe_tables(fields, segment);
    if (tv_jpeg_parse_number(NULL, segment, &number))
        put_number(fields, marker == TV_JPEG_DRI ? "interval" : "height", number);
    if (marker >= TV_JPEG_APP0 && marker <= TV_JPEG_APP15)
        describe_application(fields, segment->payload);
    if (marker == TV_JPEG_COM)
        put_text(fields, "text", segment->payload);
}

static void describe_thumbnail(const cli_fields *fields, const tv_jfif_thumbnail *thumbnail)
{
    if (thumbnail->pixels.size == 0)
        return;
    put_number(fields, "thumbnail_width", thumbnail->width);
    put_number(fields, "thumbnail_height", thumbnail->height);
}

static void describe_jfif(const cli_fields *fields, const tv_jfif *jfif)
{
    static const char *const units[] = {[TV_JFIF_ASPECT_RATIO] = "none",
                                        [TV_JFIF_DOTS_PER_INCH] = "inch",
                                        [TV_JFIF_DOTS_PER_CM] = "cm"};
    char version[16];
    snprintf(version, sizeof version, "%u.%02u", jfif->major, jfif->minor);
    put_word(fields, "version", version);
    put_named(fields, "units", NAME_IN(units, jfif->units), jfif->units);
    put_number(fields, "x_density", jfif->x_density);
    put_number(fields, "y_density", jfif->y_density);
    describe_thumbnail(fields, &jfif->thumbnail);
}

/* ---- Photoshop ---- */

static void put_code(cli_fields *fields, const char *key, const tv_photoshop_code *code)
{
    put_text(fields, key, cli_span_of(code->text));
}

static void describe_resource(cli_fields *fields, const tv_photoshop_resource *resource)
{
    put_code(fields, "signature", &resource->signature);
    put_number(fields, "id", resource->id);
    put_word(fields, "meaning", tv_photoshop_resource_name(resource->id));
    if (resource->name.size > 0)
        put_text(fields, "name", resource->name);
}

static void describe_layer(cli_fields *fields, const tv_photoshop_layer *layer)
{
    put_text(fields, "name", layer->name);
    put_signed(fields, "top", layer->rectangle.top);
    put_signed(fields, "left", layer->rectangle.left);
    put_signed(fields, "bottom", layer->rectangle.bottom);
    put_signed(fields, "right", layer->rectangle.right);
    put_code(fields, "blend_mode", &layer->blend_mode);
    put_number(fields, "opacity", layer->opacity);
    put_number(fields, "channels", layer->channel_count);
}

static void describe_channel(const cli_fields *fields, const tv_photoshop_channel *channel)
{
    static const char *const codecs[] = {[TV_PHOTOSHOP_RAW] = "raw",
                                         [TV_PHOTOSHOP_PACKBITS] = "PackBits",
                                         [TV_PHOTOSHOP_ZLIB] = "zlib",
                                         [TV_PHOTOSHOP_ZLIB_PREDICTED] = "zlib-predicted"};
    put_signed(fields, "id", channel->id);
    put_size(fields, channel->width, channel->height);
    put_named(fields, "compression", NAME_IN(codecs, channel->compression), channel->compression);
}

void cli_write_fields(cli_fields *fields, const tv_node *node)
{
    switch (node->kind) {
    case TV_NODE_TIFF:
        put_word(fields, "byte_order", node->as.tiff->order == TV_BIG_ENDIAN ? "MM" : "II");
        put_flag(fields, "bigtiff", node->as.tiff->big);
        break;
    case TV_NODE_IFD:
        describe_ifd(fields, node->as.ifd);
        break;
    case TV_NODE_ENTRY:
        cli_write_entry(fields, node->as.entry);
        break;
    case TV_NODE_LAYOUT:
        describe_layout(fields, node->as.layout);
        break;
    case TV_NODE_TIFF_SEGMENT:
        describe_tiff_segment(fields, node->as.tiff_segment);
        break;
    case TV_NODE_JPEG_SEGMENT:
        describe_jpeg_segment(fields, node->as.jpeg_segment);
        break;
    case TV_NODE_JFIF:
        describe_jfif(fields, node->as.jfif);
        break;
    case TV_NODE_JFXX:
        put_number(fields, "code", node->as.jfxx->code);
        describe_thumbnail(fields, &node->as.jfxx->thumbnail);
        break;
    case TV_NODE_RESOURCE:
        describe_resource(fields, node->as.resource);
        break;
    case TV_NODE_BLOCK:
        put_code(fields, "signature", &node->as.block->signature);
        put_code(fields, "key", &node->as.block->key);
        break;
    case TV_NODE_LAYER:
        describe_layer(fields, node->as.layer);
        break;
    case TV_NODE_CHANNEL:
        describe_channel(fields, node->as.channel);
        break;
    case TV_NODE_PATTERN:
        put_text(fields, "uuid", node->as.pattern->id);
        put_number(fields, "color_mode", node->as.pattern->mode);
        put_size(fields, node->as.pattern->width, node->as.pattern->height);
        break;
    case TV_NODE_ANNOTATION:
        put_code(fields, "key", &node->as.annotation->type);
        put_text(fields, "author", node->as.annotation->author);
        break;
    default:
        break;
    }
}
