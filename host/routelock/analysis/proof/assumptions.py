"""What a proof takes on trust. Nothing is assumed of the inputs, the commands, or how trains move."""

ASSUMPTIONS = (
    "The station file describes the real layout.",
    "An input that says clear, detected, at stop or closed is true, and boards obey their outputs in time.",
    "Every variable is false at power-on, and the equations are evaluated in order, once a cycle.",
    "A timer runs out only after its whole delay, and never in the cycle in which it starts.",
    "Drivers obey signals, and can stop within the approach time and the overlap.",
    "At a restart, trains are standing when that is confirmed: movements signalled before it are not followed.",
    "The SAT solver and this prover are right. 'routelock export aiger' lets another tool check.",
)

NOT_COVERED = (
    "The boards' firmware, the link and the wiring. Tests cover them, and the lamp patterns that a board refuses.",
    "An overlap after the train has entered the last section, and a one-section route after it is entered: their "
    "release is left to tests. The overlap of an automatic block signal is proved clear, but is not locked.",
    "The part of the approach that lies behind the section in rear of the signal.",
    "That locks are ever released, and alarms. They do not bear on safety.",
)
