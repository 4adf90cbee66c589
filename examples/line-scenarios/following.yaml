format: 1
name: In moving block a fast train closes up on a slow one, past a signal at stop
steps:
  - set: AX2-1
  - train: {name: Freight, on: A2, towards: PA, distance: 50, length: 400, speed: 40, equipped: true, category: freight}
  - train: {name: Express, on: A1, towards: PA, distance: 50, length: 200, speed: 100, equipped: true}
  - expect: {train: Freight, on: L2, within: 100s}
  - expect: {section: L1, is: clear, within: 45s}
  - set: AX1-1
  - expect: {authority: Express, is: held}
  - expect: {signal: 1, is: stop, for: 30s}
  - expect: {train: Express, on: L2, within: 40s}
  - expect: {train: Freight, on: L2}               # Two trains are in one block.
  - expect: {train: Express, below: 50, within: 60s}
  - expect: {brake: Express, is: released, for: 3min}
