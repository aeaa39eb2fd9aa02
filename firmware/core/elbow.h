/* The one-joint device. The gains suit the simulated elbow: tune them on yours, with nobody in it. */
#ifndef ORTHOSIS_ELBOW_H
#define ORTHOSIS_ELBOW_H

#include "orthosis.h"

#define ELBOW_JOINT(torque_per_count) \
    {"elbow", 0.0f, 2.356f, 16.0f, 12.6f, torque_per_count, 2.4f, 4.0f, {3.0f, 30.0f, 0.035f}, {60.0f, 150.0f, 3.5f}}

#endif
