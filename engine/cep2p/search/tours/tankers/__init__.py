"""Tankers' routes, their timetables, and bounds on them."""
