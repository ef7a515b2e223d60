"""The sets of a cluster's sensors that could stand in for its head together."""

import numpy as np

from wrsn_gym.arrays import Bools, Floats


def largest_teams(apart: Bools, most: int) -> Floats:
    """A row of 0 and 1 for each set of members that are all `apart` from each other, and that cannot grow.

    Bron and Kerbosch's search with a pivot, on sets held as the bits of integers. If there are more than `most` such
    sets, the one row has every member.
    """
    count = len(apart)
    others = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(apart, axis=1, bitorder="little")]
    teams: list[int] = []
    stack = [(0, (1 << count) - 1, 0)]  # a team, those that may join it, and those that have been tried in it
    while stack and len(teams) <= most:
        team, free, tried = stack.pop()
        if not free | tried:
            teams.append(team)
            continue
        # A team that cannot grow has the pivot, or a member that is too near it.
        choices = free & ~others[(tried or free).bit_length() - 1]
        while choices:
            member = choices.bit_length() - 1
            bit = 1 << member
            stack.append((team | bit, free & others[member], tried & others[member]))
            choices, free, tried = choices ^ bit, free ^ bit, tried | bit
    if len(teams) > most:
        return np.ones((1, count))
    width = count // 8 + 1
    packed = np.frombuffer(b"".join(team.to_bytes(width, "little") for team in teams), np.uint8).reshape(-1, width)
    return np.unpackbits(packed, axis=1, count=count, bitorder="little").astype(np.float64)
