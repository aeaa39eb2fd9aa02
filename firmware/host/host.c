/* The core as a shared library, for the conformance suite, which supplies the arm and the serial line. */
#include <stddef.h>
#include <string.h>

#include "elbow.h"

#define TORQUE_PER_COUNT 0.001f

static uint8_t unsent[4096];
static size_t unsent_size;

static void write_byte(uint8_t byte) {
    if (unsent_size < sizeof unsent) unsent[unsent_size++] = byte;
}

static const orthosis_joint_config joint = ELBOW_JOINT(TORQUE_PER_COUNT);
static orthosis_config config = {"reference elbow", 80, 1, &joint, write_byte};
static orthosis device;

void host_power_on(int watchdog_ms) {
    config.watchdog_ms = (uint16_t)watchdog_ms;
    orthosis_init(&device, &config);
}

void host_receive(const uint8_t *bytes, int size) {
    while (size--) orthosis_receive(&device, *bytes++);
}

float host_millisecond(float angle, float spring_torque, int inputs) {
    orthosis_sensors sensors = {angle, (int16_t)(spring_torque / TORQUE_PER_COUNT)};
    float drive;
    orthosis_step(&device, 1, &sensors, (uint8_t)inputs, &drive);
    return drive;
}

int host_take_unsent(uint8_t *into) {
    int size = (int)unsent_size;
    memcpy(into, unsent, unsent_size);
    unsent_size = 0;
    return size;
}
