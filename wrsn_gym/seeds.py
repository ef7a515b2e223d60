"""Which episodes are for what. Seeds 0 to 99 are for testing, and nothing in the library learns from them."""

FIRST_TUNING_SEED = 10_000  # also for plans and benchmarks
VALIDATION_SEEDS = range(20_000, 20_016)
FIRST_CLONING_SEED = 30_000
ABLATION_SEEDS = range(40_000, 40_030)
SEEDS_PER_RUN = 1_000_000  # training run r starts from r + 1 times this
FIRST_UNSEEDED = 2**32  # episodes that nobody seeded
