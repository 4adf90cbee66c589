format: 1
name: An 18 s outage passes unnoticed, and a 66 s one brakes the train
steps:
  - set: AX2-1
  - train: {name: A, on: A2, towards: PA, distance: 100, speed: 80, equipped: true}
  - expect: {train: A, above: 79, within: 40s}
  - fault: {radio: A, kind: outage, for: 18s}
  - expect: {train: A, above: 79, for: 70s}
  - fault: {radio: A, kind: outage, for: 66s}
  - expect: {brake: A, is: radio-lost, after: 54s, within: 61s}
  - expect: {train: A, is: standing, within: 20s}
  - expect: {train: A, above: 79, within: 45s}    # The link has come back.
