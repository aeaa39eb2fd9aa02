/* A reference orthosis in portable C99, without allocation. See docs/protocol.md. */
#ifndef ORTHOSIS_H
#define ORTHOSIS_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The most joints that a device may have, up to 20. It sizes the buffers. */
#ifndef ORTHOSIS_JOINTS
#define ORTHOSIS_JOINTS 1
#endif

enum { ORTHOSIS_OFF, ORTHOSIS_TORQUE, ORTHOSIS_POSITION };
enum { ORTHOSIS_WATCHDOG = 1, ORTHOSIS_FLEX_BUTTON = 2, ORTHOSIS_EXTEND_BUTTON = 4, ORTHOSIS_HARDWARE_FAULT = 8 };

typedef struct {
    float proportional, integral, derivative;
} orthosis_gains;

/* In rad, rad/s and N m. Flexion is positive. */
typedef struct {
    const char *name;
    float low, high, max_torque, max_speed, torque_per_count;
    float gear_damping; /* N m s/rad that the drive makes up for */
    float button_drive;
    orthosis_gains torque_loop, position_loop;
} orthosis_joint_config;

typedef struct {
    const char *name;
    uint16_t watchdog_ms;
    uint8_t joint_count;
    const orthosis_joint_config *joints;
    void (*write)(uint8_t byte);
} orthosis_config;

typedef struct {
    float angle;
    int16_t deflection; /* of the spring, in counts */
} orthosis_sensors;

typedef struct {
    float set_torque, set_angle;
    float angle, velocity, torque, torque_rate;
    float torque_integral, position_integral;
    int16_t deflection;
} orthosis_joint;

typedef struct {
    const orthosis_config *config;
    orthosis_joint joints[ORTHOSIS_JOINTS];
    uint32_t uptime_ms, commanded_ms, reported_ms;
    uint8_t mode, inputs, sequence;
    bool tripped, sensed;
    /* Of the frame that is coming in: as much as a command needs, and the CRC of all but its last two bytes. */
    uint8_t frame[4 + 4 * ORTHOSIS_JOINTS], last_two[2];
    uint16_t length, crc;
    bool escaped;
} orthosis;

void orthosis_init(orthosis *device, const orthosis_config *config);

/* Call with each byte from the host. */
void orthosis_receive(orthosis *device, uint8_t byte);

/* Call every 1 or 2 ms. `inputs` holds the buttons and the hardware fault. Gives each motor's drive in N m. */
void orthosis_step(orthosis *device, uint16_t elapsed_ms, const orthosis_sensors *sensors, uint8_t inputs,
                   float *drive);

#ifdef __cplusplus
}
#endif
#endif
