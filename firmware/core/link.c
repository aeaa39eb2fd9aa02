/* Frames in and out. */
#include "link.h"

#include <string.h>

enum { VERSION = 1, HELLO_REQUEST = 1, HELLO = 2, COMMAND = 3, STATE = 4 };
enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };
enum { HEAD = 3, CRC_SIZE = 2, LONGEST_BODY = 1024 + HEAD + CRC_SIZE, TORQUE_AND_POSITION = 3 };

#define FULL_SCALE 32767.0f
#define COUNTS_PER_RADIAN 10000.0f
#define COUNTS_PER_SPEED 1000.0f

static uint16_t crc_with(uint16_t crc, uint8_t byte) {
    crc ^= (uint16_t)((uint16_t)byte << 8);
    for (uint8_t bit = 0; bit < 8; bit++) crc = (uint16_t)(crc & 0x8000u ? (crc << 1) ^ 0x1021 : crc << 1);
    return crc;
}

typedef struct {
    void (*write)(uint8_t byte);
    uint16_t crc;
} writer;

static void put(writer *out, uint32_t value, uint8_t size) {
    for (; size; size--, value >>= 8) {
        uint8_t byte = (uint8_t)value;
        out->crc = crc_with(out->crc, byte);
        if (byte == END || byte == ESCAPE) {
            out->write(ESCAPE);
            byte = byte == END ? ESCAPED_END : ESCAPED_ESCAPE;
        }
        out->write(byte);
    }
}

static void put_counts(writer *out, float counts) {
    counts = orthosis_clamp(counts, -FULL_SCALE, FULL_SCALE);
    put(out, (uint16_t)(int16_t)(counts + (counts < 0 ? -0.5f : 0.5f)), 2);
}

static void put_float(writer *out, float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    put(out, bits, 4);
}

static void put_name(writer *out, const char *name) {
    do put(out, (uint8_t)*name, 1);
    while (*name++);
}

static writer begin(orthosis *device, uint8_t kind) {
    writer out = {device->config->write, 0xFFFF};
    out.write(END);
    put(&out, VERSION, 1);
    put(&out, kind, 1);
    put(&out, device->sequence++, 1);
    return out;
}

static void finish(writer *out) {
    put(out, out->crc, CRC_SIZE);
    out->write(END);
}

static void say_hello(orthosis *device) {
    const orthosis_config *config = device->config;
    writer out = begin(device, HELLO);
    put(&out, config->joint_count, 1);
    put(&out, TORQUE_AND_POSITION, 1);
    put(&out, config->watchdog_ms, 2);
    put_name(&out, config->name);
    for (uint8_t index = 0; index < config->joint_count; index++) {
        const orthosis_joint_config *joint = &config->joints[index];
        put_counts(&out, joint->low * COUNTS_PER_RADIAN);
        put_counts(&out, joint->high * COUNTS_PER_RADIAN);
        put_float(&out, joint->max_torque);
        put_float(&out, joint->max_speed);
        put_float(&out, joint->torque_per_count);
        put_name(&out, joint->name);
    }
    finish(&out);
}

void orthosis_report(orthosis *device) {
    writer out = begin(device, STATE);
    put(&out, device->uptime_ms, 4);
    put(&out, device->mode, 1);
    put(&out, (uint8_t)(device->inputs | (device->tripped ? ORTHOSIS_WATCHDOG : 0)), 1);
    for (uint8_t index = 0; index < device->config->joint_count; index++) {
        const orthosis_joint *joint = &device->joints[index];
        put_counts(&out, joint->angle * COUNTS_PER_RADIAN);
        put_counts(&out, joint->velocity * COUNTS_PER_SPEED);
        put(&out, (uint16_t)joint->deflection, 2);
        put(&out, 0, 2);
    }
    finish(&out);
}

static float read_counts(const uint8_t *bytes) {
    return (float)(int16_t)(uint16_t)(bytes[0] | (uint16_t)bytes[1] << 8);
}

static void take_command(orthosis *device, const uint8_t *payload, uint16_t size) {
    const orthosis_config *config = device->config;
    uint16_t needed = 1;
    for (uint8_t index = 0; index < config->joint_count; index++)
        if (config->joints[index].max_torque > 0) needed += 4;
    if (size < needed || payload[0] > ORTHOSIS_POSITION) return;
    /* Only OFF re-arms a tripped watchdog, so a backlog of old commands moves nothing. */
    if (device->tripped && payload[0] != ORTHOSIS_OFF) return;
    device->tripped = false;
    device->mode = *payload++;
    device->commanded_ms = device->uptime_ms;
    for (uint8_t index = 0; index < config->joint_count; index++) {
        const orthosis_joint_config *limits = &config->joints[index];
        orthosis_joint *joint = &device->joints[index];
        if (limits->max_torque <= 0) continue;
        joint->set_torque = orthosis_clamp(read_counts(payload) / FULL_SCALE, -1, 1) * limits->max_torque;
        joint->set_angle = orthosis_clamp(read_counts(payload + 2) / COUNTS_PER_RADIAN, limits->low, limits->high);
        payload += 4;
    }
}

static void end_frame(orthosis *device) {
    uint16_t sent_crc = (uint16_t)(device->last_two[0] | (uint16_t)device->last_two[1] << 8);
    if (device->length >= HEAD + CRC_SIZE && device->length <= LONGEST_BODY && device->crc == sent_crc) {
        if (device->frame[1] == HELLO_REQUEST)
            say_hello(device);
        else if (device->frame[1] == COMMAND && device->frame[0] == VERSION)
            take_command(device, device->frame + HEAD, (uint16_t)(device->length - HEAD - CRC_SIZE));
    }
    device->length = 0;
    device->escaped = false;
}

void orthosis_receive(orthosis *device, uint8_t byte) {
    if (byte == END) {
        end_frame(device);
        return;
    }
    if (byte == ESCAPE) {
        device->escaped = true;
        return;
    }
    if (device->escaped) byte = byte == ESCAPED_END ? END : ESCAPE;
    device->escaped = false;
    device->crc = device->length < CRC_SIZE ? 0xFFFF : crc_with(device->crc, device->last_two[0]);
    device->last_two[0] = device->last_two[1];
    device->last_two[1] = byte;
    if (device->length < sizeof device->frame) device->frame[device->length] = byte;
    if (device->length <= LONGEST_BODY) device->length++;
}
