/* Converts CIE L*a*b* to sRGB. It inverts the formulas in Adobe's Photoshop TIFF Technical Notes,
 * and adapts the white point by the Bradford method. */
#include "decode/pixels/color.h"

#include <math.h>

static const double dark_limit = 0.008856;

static const tv_matrix xyz_to_cones = {
    {{0.8951, 0.2664, -0.1614}, {-0.7502, 1.7135, 0.0367}, {0.0389, -0.0685, 1.0296}}};
static const tv_matrix cones_to_xyz = {{{0.9869929, -0.1470543, 0.1599627},
                                        {0.4323053, 0.5183603, 0.0492912},
                                        {-0.0085287, 0.0400428, 0.9684867}}};

/* This matrix is derived from sRGB's primaries and its white point, D65. It has more decimal places
 * than IEC 61966-2-1 prints, so that white comes out as white at 16 bits too. */
static const tv_matrix xyz_to_srgb = {{{3.2409699, -1.5373832, -0.4986108},
                                       {-0.9692436, 1.8759675, 0.0415551},
                                       {0.0556301, -0.2039770, 1.0569715}}};
static const double d65_x = 0.3127, d65_y = 0.3290;

static void apply(const tv_matrix *matrix, double vector[3])
{
    const double a = vector[0], b = vector[1], c = vector[2];
    for (size_t i = 0; i < 3; i++)
        vector[i] = matrix->at[i][0] * a + matrix->at[i][1] * b + matrix->at[i][2] * c;
}

bool tv_lab_matrix(double x, double y, tv_matrix *matrix)
{
    if (!(x > 0 && y > 0 && x + y < 1))
        return false;
    const double white[3] = {x / y, 1, (1 - x - y) / y};
    double from[3] = {white[0], white[1], white[2]};
    double to[3] = {d65_x / d65_y, 1, (1 - d65_x - d65_y) / d65_y};
    apply(&xyz_to_cones, from);
    apply(&xyz_to_cones, to);
    if (!(from[0] > 0 && from[1] > 0 && from[2] > 0))
        return false;
    for (size_t column = 0; column < 3; column++) {
        double vector[3] = {0};
        vector[column] = white[column];
        apply(&xyz_to_cones, vector);
        for (size_t i = 0; i < 3; i++)
            vector[i] *= to[i] / from[i];
        apply(&cones_to_xyz, vector);
        apply(&xyz_to_srgb, vector);
        for (size_t i = 0; i < 3; i++)
            matrix->at[i][column] = vector[i];
    }
    return true;
}

/* Inverts the function that L*a*b* applies to X/Xn, Y/Yn and Z/Zn. That function is a cube root,
 * except for very dark colours, where it is a straight line. */
static double ratio_of(double root)
{
    const double cube = root * root * root;
    return cube > dark_limit ? cube : (root - 16.0 / 116) / 7.787;
}

static double srgb_curve(double linear)
{
    return linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}

void tv_lab_to_srgb(const tv_matrix *matrix, double values[3])
{
    const double root = (values[0] + 16) / 116;
    values[0] = ratio_of(root + values[1] / 500);
    values[1] = ratio_of(root);
    values[2] = ratio_of(root - values[2] / 200);
    apply(matrix, values);
    for (size_t i = 0; i < 3; i++)
        values[i] = srgb_curve(values[i]);
}

double tv_lightness_to_srgb(double lightness)
{
    return srgb_curve(ratio_of((lightness + 16) / 116));
}
