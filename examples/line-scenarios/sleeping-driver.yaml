format: 1
name: The unit stops a sleeping driver short of a signal at stop
steps:
  - train: {name: A, on: E, towards: EP, equipped: true}
  - expect: {train: A, above: 59, within: 30s}
  - expect: {cab: A, is: red-yellow}
  - fault: {driver: A, kind: asleep}
  - expect: {cab: A, is: whistling, within: 30s}
  - expect: {brake: A, is: applied, within: 7s}
  - expect: {train: A, is: standing, within: 20s}
  - expect: {train: A, on: E}
