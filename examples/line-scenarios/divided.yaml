format: 1
name: Behind a train that has divided, the physical sections keep the next one away
steps:
  - set: 1-3                                       # It gives the line its direction.
  - train: {name: A, on: L1, towards: L2, distance: 20, length: 200, speed: 80, equipped: true}
  - expect: {section: L1, is: occupied, within: 1s}
  - expect: {section: L1, is: clear, within: 30s}
  - train: {name: B, on: L1, towards: L2, speed: 30, equipped: true}
  - expect: {train: B, authority-ends-on: L2, within: 25s}
  - fault: {train: A, kind: divided}
  - expect: {train: B, authority-ends-on: L1, within: 7s}
  - expect: {train: A, on: L3, within: 2min}
  - expect: {train: B, on: L1, for: 20s}
  - expect: {train: B, is: standing}
  - repair: {train: A}                             # The wagons are taken away.
  - expect: {train: B, on: L2, within: 20s}
