format: emg-orthosis-calibration
version: 1
profile: elbow
method: rls
muscles:
  biceps: {rest: 3.342305845392791, maximum: 133.91162854117428, hum: 21.60834676357655}
  triceps: {rest: 3.2867776195443965, maximum: 143.97469459369827, hum: 21.665209624084586}
signal: {input: raw, mains_hz: 50.0, highpass_hz: 20.0, lowpass_hz: 450.0, envelope: fast,
  envelope_time: 0.06, envelope_hz: 1.6, separation: none, flat_time: 0.06}
unit: uV
patient: ''
side: right
source: simulation
created: '2026-12-21T09:31:38+00:00'
model:
  support:
    structure: lags
    sensors: []
    lags: [0.03, 0.06, 0.12]
    weights: [3.6044337551692975, -3.473906447165374, 0.02449956090178041, -0.1352080377538527,
      0.1332012538730359, 0.6498722478573258]
quality: {biceps_effort_to_rest: 40.1, triceps_effort_to_rest: 43.8, support_held_out_r2: 0.967}
warnings: []
