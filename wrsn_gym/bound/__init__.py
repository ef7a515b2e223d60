"""An upper bound on an episode's service that no policy can beat. docs/bound.md gives the argument."""
