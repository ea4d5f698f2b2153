velocities:
  - {top: 0, vp: 2200, vs: 1200, density: 2100}
  - {top: 620, vp: 2900, vs: 1600, density: 2350}
polarity: {z: up}
gathers: {by: source, tolerance: 5}
model:
  source: {kind: explosion, depth: 10}
  depths: {first: 400, step: 15, count: 12}
  offsets: [120]
  wavelet: ricker:22
  interval: 0.004
  samples: 150
  tool: spinning
  noise: 0.002
