# A single line with radio block, from a terminus with two platforms to a passing station.
#
#   A1 -|AX1-.                                                        .- B1 -|BX1-.
#   A2 -|AX2-PA- AP - L1 -|1- L2 -|3- L3 -|5- L4 -|7- L5 -|BN- BP -PB- B2 -|BX2-PC- E
#
# The signals for the other direction are AN, BW1, BW2, EN and the even ones.
format: 1
name: Radio line

tracks:
  A1: {ends: [buffer, PA], length: 600}
  A2: {ends: [buffer, PA], length: 600}
  AP: {ends: [PA, L1], length: 100}
  L1: {ends: [AP, L2], length: 600}
  L2: {ends: [L1, L3], length: 2000}
  L3: {ends: [L2, L4], length: 2000}
  L4: {ends: [L3, L5], length: 2000}
  L5: {ends: [L4, BP], length: 800}
  BP: {ends: [L5, PB], length: 100}
  B1: {ends: [PB, PC], length: 600}
  B2: {ends: [PB, PC], length: 600}
  EP: {ends: [PC, E], length: 100}
  E:  {ends: [EP, line], length: 800}

points:
  PA: {toe: AP, plus: A2, minus: A1, turnout: 1/11}
  PB: {toe: BP, plus: B2, minus: B1, turnout: 1/11}
  PC: {toe: EP, plus: B2, minus: B1, turnout: 1/11}

signals:
  AX1: {kind: exit, from: A1, to: PA}
  AX2: {kind: exit, from: A2, to: PA}
  1:   {kind: block, from: L1, to: L2}
  3:   {kind: block, from: L2, to: L3}
  5:   {kind: block, from: L3, to: L4}
  7:   {kind: block, from: L4, to: L5}
  BN:  {kind: entry, from: L5, to: BP}
  BX1: {kind: exit, from: B1, to: PC}
  BX2: {kind: exit, from: B2, to: PC}
  EN:  {kind: entry, from: E, to: EP}
  BW1: {kind: exit, from: B1, to: PB}
  BW2: {kind: exit, from: B2, to: PB}
  2:   {kind: block, from: L5, to: L4}
  4:   {kind: block, from: L4, to: L3}
  6:   {kind: block, from: L3, to: L2}
  8:   {kind: block, from: L2, to: L1}
  AN:  {kind: entry, from: L1, to: AP}

radio_block:
  mode: moving        # or fixed, or virtual
  speed: 100          # km/h
  speeds: {L5: 80}
