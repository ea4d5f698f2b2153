# A charge 550 m from a land well, into a three-component tool that turns freely: sample_data/offset.sgy.
# Its flow is rotate, then a separation of up from down, or of P from S, which needs these velocities.

velocities:                     # m, m/s and kg/m³; or the path of a CSV or LAS file
  - {top: 0, vp: 2050, vs: 1080, density: 2080}
  - {top: 640, vp: 2450, vs: 1370, density: 2200}
  - {top: 930, vp: 2850, vs: 1640, density: 2300}
  - {top: 1190, vp: 2550, vs: 1350, density: 2210}
  - {top: 1400, vp: 3300, vs: 1900, density: 2440}
  - {top: 1650, vp: 3750, vs: 2150, density: 2520}

model:
  source: {kind: explosion, depth: 20}
  depths: {first: 400, step: 12.5, count: 73}
  offsets: [550]
  azimuth: 60                   # from the source to the well, clockwise from north
  wavelet: ricker:28
  interval: 0.002
  samples: 900
  tool: spinning                # records h1 and h2 in place of r
  noise: 0.01                   # of the signal's RMS
