"""The radio link between the block centre and a train. docs/radio.md compares it with measurements."""

from .link import TETRA, Bearer, RadioLink, Way

__all__ = ["TETRA", "Bearer", "RadioLink", "Way"]
