/* Between the control loop and the wire. */
#ifndef ORTHOSIS_LINK_H
#define ORTHOSIS_LINK_H

#include "orthosis.h"

void orthosis_report(orthosis *device);

static inline float orthosis_clamp(float value, float low, float high) {
    return value < low ? low : value > high ? high : value;
}

#endif
