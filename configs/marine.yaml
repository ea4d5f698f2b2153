# A marine walkaway into five levels, with an airgun that differs from shot to shot: sample_data/marine.sgy,
# and sample_data/marine-monitor.sgy from the hydrophone beside the gun.
# Its flow is deghost, shape-source and recover-reflectivity, below the middle level at 700 m.

velocities:                     # m, m/s and kg/m³
  - {top: 0, vp: 1500, vs: 0}   # the sea
  - {top: 90, vp: 1850, vs: 950, density: 2000}
  - {top: 450, vp: 2250, vs: 1350, density: 2200}
  - {top: 900, vp: 2750, vs: 1650, density: 2350}
  - {top: 1150, vp: 2400, vs: 1500, density: 2150}
  - {top: 1330, vp: 3100, vs: 1750, density: 2420}

monitor:                        # a hydrophone 1 m above the gun
  direct_distance: 1.0
  ghost_distance: 9.0           # to the gun's image in the sea surface
  water_velocity: 1500

model:
  source: {kind: airgun, depth: 5}
  depths: {first: 670, step: 15, count: 5}
  offsets: {first: 0, step: 25, count: 57}
  wavelet: ricker:15
  delay: 0.1                    # of the primary pulse; shape-source moves it to time zero
  interval: 0.004
  samples: 750
  bubble: 0.4                   # the first bubble pulse, over the primary
  noise: 0.003                  # of the signal's RMS
