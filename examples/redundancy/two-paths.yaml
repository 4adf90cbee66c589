# Run it with --paths 2, or on a station whose boards have a second_path.
format: 1
name: Losing either path to a board raises an alarm and nothing else
steps:
  - set: N-N2
  - expect: {signal: N, is: proceed, within: 6s}
  - fault: {link: {signal: N}, kind: partition, path: 1}
  - expect: {signal: N, is: proceed, for: 2s}
  - expect: {alarm: has lost path 1, is: raised}
  - repair: {link: {signal: N}}
  - expect: {alarm: has lost path 1, is: absent, within: 3s}
  - fault: {link: {signal: N}, kind: partition, path: 2}
  - expect: {signal: N, is: proceed, for: 2s}
  - expect: {alarm: has lost path 2, is: raised}
  - fault: {link: {signal: N}, kind: partition, path: 1}
  - expect: {signal: N, is: stop, within: 1s}
