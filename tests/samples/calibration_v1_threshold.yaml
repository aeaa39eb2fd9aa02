format: emg-orthosis-calibration
version: 1
profile: elbow
method: threshold
muscles:
  biceps: {rest: 3.3001847329214247, maximum: 75.68970485173935, hum: 21.633137128746107}
  triceps: {rest: 3.3125471661886463, maximum: 74.28459125031013, hum: 21.654150337890943}
signal: {input: raw, mains_hz: 50.0, highpass_hz: 20.0, lowpass_hz: 450.0, envelope: fast,
  envelope_time: 0.06, flat_time: 0.06}
unit: uV
patient: simulated
side: right
source: the mvc procedure
created: '2026-12-21T05:47:22+00:00'
model: {}
quality: {biceps_effort_to_rest: 22.9, triceps_effort_to_rest: 22.4}
warnings: []
