"""The fewest radio masts for a line.

line     the line, and how well masts at given places serve it
search   the best places
terrain  the file that describes a line
"""
