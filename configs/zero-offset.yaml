# A land well with a vibrator at the well head: sample_data/zero-offset.sgy.
# Its flow is clean, stack, pick, separate, deconvolve and corridor-stack. None of them needs a config,
# so this one serves to make the data, and to check the answers.

velocities:                     # m, m/s and kg/m³
  - {top: 0, vp: 1950, vs: 900, density: 2000, q: 80}
  - {top: 260, vp: 2200, vs: 1100, density: 2120, q: 80}
  - {top: 475, vp: 2550, vs: 1350, density: 2230, q: 90}
  - {top: 615, vp: 2330, vs: 1180, density: 2170, q: 90}
  - {top: 745, vp: 2850, vs: 1560, density: 2310, q: 90}
  - {top: 905, vp: 3080, vs: 1720, density: 2360, q: 90}
  - {top: 1015, vp: 2620, vs: 1580, density: 2150, q: 90}    # a gas sand
  - {top: 1085, vp: 3250, vs: 1800, density: 2420, q: 90}
  - {top: 1310, vp: 3800, vs: 2100, density: 2520, q: 150}    # below the last level: a look ahead of the bit
  - {top: 1520, vp: 3400, vs: 1850, density: 2450, q: 150}

model:
  source: {kind: vertical-force, depth: 0}
  depths: {first: 400, step: 10, count: 81}
  components: [z]
  wavelet: ricker:35            # centred on time zero, as after correlation with a sweep
  interval: 0.002
  samples: 700
  repeats: 3                    # shots at each level, for `vspsep stack`
  noise: 0.02                   # of the signal's RMS
  troubles: {spikes: 0.1, hum: 0.02, bursts: 0.04, ringing_levels: 0.04}
