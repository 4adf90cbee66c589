"""The line: the radio block centre, cab signalling and the onboard unit."""
