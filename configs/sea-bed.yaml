# An airgun line over one station on the sea bed, with z, r and a hydrophone: sample_data/sea-bed.sgy.
# It serves triple-mask and dual-sensor.

velocities:                     # m, m/s and kg/m³
  - {top: 0, vp: 1500, vs: 0}   # the sea
  - {top: 200, vp: 1780, vs: 600, density: 1900}
  - {top: 440, vp: 2250, vs: 1080, density: 2130}
  - {top: 760, vp: 2800, vs: 1500, density: 2320}
  - {top: 1100, vp: 3400, vs: 1900, density: 2470}

model:
  source: {kind: airgun, depth: 6}
  depths: [200]
  offsets: {first: 20, step: 20, count: 45}
  wavelet: ricker:22
  interval: 0.004
  samples: 500
  noise: 0.002                  # of the signal's RMS
