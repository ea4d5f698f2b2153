# A charge by the rig and one 500 m away, into a fixed three-component tool in a well that builds to 50° and turns:
# sample_data/deviated.sgy. Its flow starts with rotate, which turns the tool's components to true z, r and t.

velocities:                     # m, m/s and kg/m³, by vertical depth
  - {top: 0, vp: 2050, vs: 1080, density: 2080}
  - {top: 640, vp: 2450, vs: 1370, density: 2200}
  - {top: 930, vp: 2850, vs: 1640, density: 2300}
  - {top: 1190, vp: 2550, vs: 1350, density: 2210}
  - {top: 1400, vp: 3300, vs: 1900, density: 2440}
  - {top: 1650, vp: 3750, vs: 2150, density: 2520}

geometry:
  trajectory: deviated-well.csv # measured depth, inclination and azimuth
  tool: fixed                   # z lies along the hole
  rig_floor: 112                # m above sea level; depths are from here

model:
  source: {kind: explosion, depth: 20}
  sources: [{x: -30, y: 40}, {x: -420, y: 270}]
  depths: {first: 560, step: 15, count: 64}     # along the hole
  wavelet: ricker:28
  interval: 0.002
  samples: 800
  tool: clamped                 # rolled at random, the same for both shots
  noise: 0.01                   # of the signal's RMS
