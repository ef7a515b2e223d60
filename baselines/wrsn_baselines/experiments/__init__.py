"""One package per paper, whose `run(out, quick)` measures its claims and draws its figures."""
