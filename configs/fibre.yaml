# A vibrator by the well head, correlated, into a fibre that records strain rate: sample_data/fibre.sgy.
# Its flow is clean, pick and separate, and then a corridor stack as for geophones.

velocities:                     # m, m/s and kg/m³, by vertical depth
  - {top: 0, vp: 2050, vs: 1080, density: 2080}
  - {top: 640, vp: 2450, vs: 1370, density: 2200}
  - {top: 930, vp: 2850, vs: 1640, density: 2300}
  - {top: 1190, vp: 2550, vs: 1350, density: 2210}
  - {top: 1400, vp: 3300, vs: 1900, density: 2440}
  - {top: 1650, vp: 3750, vs: 2150, density: 2520}

fibre:
  gauge_length: 8               # m

model:
  source: {kind: vertical-force}
  depths: {first: 400, step: 2.5, count: 380}
  offsets: [30]
  components: [strain-rate]
  wavelet: ricker:35
  interval: 0.002
  samples: 750
  noise: 0.03                   # of the signal's RMS
  troubles: {common_mode: 0.02, faded_channels: 0.03, cable_ringing: 0.1}
