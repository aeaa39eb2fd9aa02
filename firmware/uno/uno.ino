// The one-joint orthosis on an Arduino Uno. docs/hardware.md has the wiring.
#include <Arduino.h>
#include <avr/wdt.h>

#include "elbow.h"

const uint8_t ANGLE_PIN = A0, DEFLECTION_PIN = A1;
const uint8_t PWM_PIN = 9, DIRECTION_PIN = 8, BRIDGE_ENABLE_PIN = 7, FLEX_PIN = 2, EXTEND_PIN = 3;

// Measure these on your device.
const int STRAIGHT_COUNT = 200, RELAXED_SPRING_COUNT = 512;
const float RADIANS_PER_COUNT = 0.0046f, TORQUE_PER_COUNT = 0.04f, TORQUE_AT_FULL_DUTY = 16.0f;

// A sensor that reads so near a supply rail has lost a wire.
const int RAIL_MARGIN = 8;
const uint8_t STEP_MS = 2;

static void write_byte(uint8_t byte) { Serial.write(byte); }

static const orthosis_joint_config joint = ELBOW_JOINT(TORQUE_PER_COUNT);
static const orthosis_config config = {"uno elbow", 80, 1, &joint, write_byte};
static orthosis device;
static uint32_t stepped_us;

static bool on_a_rail(int count) { return count < RAIL_MARGIN || count > 1023 - RAIL_MARGIN; }

static void drive_motor(float torque) {
    digitalWrite(DIRECTION_PIN, torque > 0);
    analogWrite(PWM_PIN, (int)(255 * min(1.0f, fabs(torque) / TORQUE_AT_FULL_DUTY)));
    digitalWrite(BRIDGE_ENABLE_PIN, torque != 0);
}

void setup() {
    pinMode(BRIDGE_ENABLE_PIN, OUTPUT);
    pinMode(DIRECTION_PIN, OUTPUT);
    pinMode(FLEX_PIN, INPUT_PULLUP);
    pinMode(EXTEND_PIN, INPUT_PULLUP);
    // 31 kHz on pin 9, above hearing.
    TCCR1B = (TCCR1B & ~7) | 1;
    drive_motor(0);
    Serial.begin(115200);
    orthosis_init(&device, &config);
    stepped_us = micros();
    // If this loop hangs, the chip resets, and the pull-down switches the bridge off.
    wdt_enable(WDTO_30MS);
}

void loop() {
    for (int waiting = Serial.available(); waiting > 0; waiting--) orthosis_receive(&device, Serial.read());
    uint16_t elapsed_ms = (micros() - stepped_us) / 1000;
    if (elapsed_ms < STEP_MS) return;
    stepped_us += 1000ul * elapsed_ms;

    int angle = analogRead(ANGLE_PIN), deflection = analogRead(DEFLECTION_PIN);
    orthosis_sensors sensors = {(angle - STRAIGHT_COUNT) * RADIANS_PER_COUNT, (int16_t)(deflection - RELAXED_SPRING_COUNT)};
    uint8_t inputs = (digitalRead(FLEX_PIN) ? 0 : ORTHOSIS_FLEX_BUTTON) | (digitalRead(EXTEND_PIN) ? 0 : ORTHOSIS_EXTEND_BUTTON) |
                     (on_a_rail(angle) || on_a_rail(deflection) ? ORTHOSIS_HARDWARE_FAULT : 0);
    float torque;
    orthosis_step(&device, elapsed_ms, &sensors, inputs, &torque);
    drive_motor(torque);
    wdt_reset();
}
