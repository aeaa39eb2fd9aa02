/* Torque and position control, limits, buttons and the watchdog. */
#include <string.h>

#include "link.h"

#define REPORT_MS 10u
#define VELOCITY_SECONDS 0.004f
#define TORQUE_RATE_SECONDS 0.002f

void orthosis_init(orthosis *device, const orthosis_config *config) {
    memset(device, 0, sizeof *device);
    device->config = config;
    device->tripped = true;
}

static float pid(const orthosis_gains *gains, float *integral, float error, float error_rate, float feedforward,
                 float limit, float seconds) {
    float wanted = feedforward + gains->proportional * error + gains->derivative * error_rate + *integral;
    /* The integral stands still while it would only push further into the limit. */
    if ((wanted < limit && wanted > -limit) || wanted * error < 0) *integral += gains->integral * error * seconds;
    return orthosis_clamp(wanted, -limit, limit);
}

static void sense(orthosis_joint *joint, const orthosis_joint_config *config, orthosis_sensors now, float seconds,
                  bool first) {
    float torque = (float)now.deflection * config->torque_per_count;
    if (!first) {
        joint->velocity += (now.angle - joint->angle - joint->velocity * seconds) / (seconds + VELOCITY_SECONDS);
        joint->torque_rate += (torque - joint->torque - joint->torque_rate * seconds) / (seconds + TORQUE_RATE_SECONDS);
    }
    joint->angle = now.angle;
    joint->torque = torque;
    joint->deflection = now.deflection;
}

static bool passes_a_limit(const orthosis_joint *joint, const orthosis_joint_config *config, float torque) {
    if (torque > 0) return joint->angle >= config->high || joint->velocity > config->max_speed;
    return joint->angle <= config->low || joint->velocity < -config->max_speed;
}

static float control(const orthosis *device, orthosis_joint *joint, const orthosis_joint_config *config,
                     float seconds) {
    int direction = !!(device->inputs & ORTHOSIS_FLEX_BUTTON) - !!(device->inputs & ORTHOSIS_EXTEND_BUTTON);
    float wanted = joint->set_torque;
    if (device->mode != ORTHOSIS_POSITION) joint->position_integral = joint->torque;
    if (device->inputs || device->mode == ORTHOSIS_OFF) {
        joint->torque_integral = 0;
        wanted = (float)direction * config->button_drive;
        return passes_a_limit(joint, config, wanted) ? 0 : wanted;
    }
    if (device->mode == ORTHOSIS_POSITION)
        wanted = pid(&config->position_loop, &joint->position_integral, joint->set_angle - joint->angle,
                     -joint->velocity, 0, wanted < 0 ? -wanted : wanted, seconds);
    if (passes_a_limit(joint, config, wanted)) wanted = 0;
    return pid(&config->torque_loop, &joint->torque_integral, wanted - joint->torque, -joint->torque_rate,
               wanted + config->gear_damping * joint->velocity, config->max_torque, seconds);
}

void orthosis_step(orthosis *device, uint16_t elapsed_ms, const orthosis_sensors *sensors, uint8_t inputs,
                   float *drive) {
    const orthosis_config *config = device->config;
    float seconds = (float)elapsed_ms * 0.001f;
    device->uptime_ms += elapsed_ms;
    device->inputs = inputs & (ORTHOSIS_FLEX_BUTTON | ORTHOSIS_EXTEND_BUTTON | ORTHOSIS_HARDWARE_FAULT);
    if (device->mode != ORTHOSIS_OFF &&
        (device->uptime_ms - device->commanded_ms > config->watchdog_ms || inputs & ORTHOSIS_HARDWARE_FAULT)) {
        device->mode = ORTHOSIS_OFF;
        device->tripped = true;
    }
    for (uint8_t index = 0; index < config->joint_count; index++) {
        orthosis_joint *joint = &device->joints[index];
        sense(joint, &config->joints[index], sensors[index], seconds, !device->sensed);
        drive[index] = config->joints[index].max_torque > 0 ? control(device, joint, &config->joints[index], seconds) : 0;
    }
    device->sensed = true;
    if (device->uptime_ms - device->reported_ms >= REPORT_MS) {
        device->reported_ms = device->uptime_ms;
        orthosis_report(device);
    }
}
