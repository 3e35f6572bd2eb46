#include "clean/metadata/photoshop.h"

#include <tiffvet/photoshop.h>

enum { RESOURCE_WORK = 1000 };

/* Some resources are another kind of metadata. Those that repeat Exif or the ICC profile are never
 * kept, since they would bring back what has been cleaned out of the originals. */
static const struct {
    uint16_t id;
    uint32_t needs; /* all of these flags; 0 if it is never kept */
    const char *name;
} special[] = {{1028, TV_KEEP_IPTC, "IPTC"},
               {1033, 0, "thumbnail"},
               {1036, 0, "thumbnail"},
               {1039, 0, "Photoshop's copy of the ICC profile"},
               {1058, 0, "Photoshop's copy of Exif"},
               {1059, 0, "Photoshop's copy of Exif"},
               {1060, TV_KEEP_PHOTOSHOP | TV_KEEP_XMP, "XMP"}};

/* The name under which the resource is dropped, or NULL if it is wanted. */
static const char *unwanted_as(const tv_photoshop_resource *resource, uint64_t keep)
{
    if (strcmp(resource->signature.text, "8BIM") != 0)
        return "Photoshop resource with an old signature";
    for (size_t i = 0; i < TV_COUNT_OF(special); i++)
        if (special[i].id == resource->id)
            return special[i].needs != 0 && (keep & special[i].needs) == special[i].needs
                       ? NULL
                       : special[i].name;
    return keep & TV_KEEP_PHOTOSHOP ? NULL : "Photoshop data";
}

/* A resource is big-endian in any file. Its name and its data are each padded to an even size. */
static void write_resource(tv_output *output, const tv_photoshop_resource *resource)
{
    const tv_byte_order order = output->order;
    output->order = TV_BIG_ENDIAN;
    tv_output_bytes(output, TV_LITERAL("8BIM"));
    tv_output_number(output, resource->id, 2);
    tv_output_number(output, resource->name.size, 1);
    tv_output_bytes(output, resource->name);
    tv_output_number(output, 0, (resource->name.size + 1) % 2);
    tv_output_number(output, resource->data.size, 4);
    tv_output_bytes(output, resource->data);
    tv_output_number(output, 0, resource->data.size % 2);
    output->order = order;
}

static void keep_if_sound(tv_cleaner *cleaner, const tv_photoshop_resource *resource,
                          tv_output *output)
{
    const size_t start = output->size;
    write_resource(output, resource);
    tv_clean_trial trial;
    tv_clean_begin_trial(cleaner, &trial);
    tv_photoshop_check_resources(cleaner->ctx, tv_from(tv_output_view(output), start));
    tv_clean_end_trial(cleaner);
    if (trial.has_warning || trial.has_error) {
        output->size = start;
        tv_clean_drop(cleaner, "damaged Photoshop data", resource->bytes);
    }
}

void tv_clean_resources(tv_cleaner *cleaner, tv_span resources, tv_output *output)
{
    tv_photoshop_resource resource;
    if (!tv_work(cleaner->ctx, resources.size, resources))
        return;
    while (tv_work(cleaner->ctx, RESOURCE_WORK, resources) &&
           tv_photoshop_next_resource(NULL, &resources, &resource)) {
        const char *name = unwanted_as(&resource, cleaner->options.keep);
        if (name)
            tv_clean_drop(cleaner, name, resource.bytes);
        else
            keep_if_sound(cleaner, &resource, output);
    }
    if (resources.size > 0)
        tv_clean_drop(cleaner, "damaged Photoshop data", resources);
}

bool tv_is_sound_source_data(tv_cleaner *cleaner, tv_span data, uint16_t bits_per_sample)
{
    tv_clean_trial trial;
    tv_clean_begin_trial(cleaner, &trial);
    tv_photoshop_check_source_data(cleaner->ctx, data, bits_per_sample);
    tv_clean_end_trial(cleaner);
    return !trial.has_warning && !trial.has_error;
}
