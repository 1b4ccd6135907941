version: 1
name: NTK 500/41 within its old loads
description: The most yearly energy with no rise in peak power or thrust.

rotor:
  blade: blade.csv
  polars: naca63415.csv
  tip_radius_m: 20.5
  hub_radius_m: 1.23

model:
  hub_loss: none
  high_induction: glauert
  aspect_ratio: 19
  element_length_m: 0.2

control:
  rpm: 27.1
  wind_step_ms: 1

wind:
  mean_speed_ms: 7

design:
  objective: energy
  stations: [0.22, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.87, 0.95, 0.99024]
  limits:
    peak_power_kw: old
    thrust_kn: old
    max_chord_m: 4.51
    min_twist_deg: 0
    max_twist_deg: 90
    taper_from: 0.91
  method: gradient
