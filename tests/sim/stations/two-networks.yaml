# A very short passing station. Each end has three boards, and each board Ethernet and Wi-Fi.
format: 1
name: Two networks

tracks:
  W:  {ends: [line, NP], length: 20}
  NP: {ends: [W, P1], length: 10}
  T1: {ends: [P1, P2], length: 40}
  T2: {ends: [P1, P2], length: 40}
  CP: {ends: [P2, E], length: 10}
  E:  {ends: [CP, line], length: 20}

points:
  P1: {toe: NP, plus: T1, minus: T2, section: 1SP}
  P2: {toe: CP, plus: T2, minus: T1, section: 2SP}

signals:
  N:   {kind: entry, from: W, to: NP}
  CH:  {kind: entry, from: E, to: CP}
  N1:  {kind: exit, from: T1, to: P2}
  N2:  {kind: exit, from: T2, to: P2}
  CH1: {kind: exit, from: T1, to: P1}
  CH2: {kind: exit, from: T2, to: P1}

timers: {clear_delay: 1s}

hardware:
  profile: wt32-eth01
  second_path: wifi
  unwired: [lamp-proving, local-control]

boards:
  W1: {signals: [N], sections: [W, NP]}
  W2: {signals: [CH1], points: [P1], sections: [1SP]}
  W3: {signals: [CH2], sections: [T1]}
  E1: {signals: [CH], sections: [E, CP]}
  E2: {signals: [N1], points: [P2], sections: [2SP]}
  E3: {signals: [N2], sections: [T2]}
