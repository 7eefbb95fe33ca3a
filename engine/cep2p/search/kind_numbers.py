"""The number that each kind of column puts in its keys. There is room for eight."""

from enum import IntEnum


class KindNumber(IntEnum):
    PAIR = 0
    GROUP = 1  # and route, since a route is kept as a group whose hub is a tanker
