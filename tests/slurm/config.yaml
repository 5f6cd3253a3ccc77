studies:
  sweep:
    kind: modulated
    substrate: {eps_r: 9.8, thickness: 0.508 mm}
    cell: {shape: disk, period: 1.25 mm}
    profile: {model: pibc, mean: -200 ohm, cells: 8}
    sweep:
      frequency: [25 GHz, 26 GHz, 27 GHz]
      profile.index: {from: 0, to: 0.4, steps: 33}
