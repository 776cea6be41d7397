# The set-up is theirs: 110 random cells in 4,000 × 4,000 m, 500 items of 128 bytes, Zipf 0.5, a query every 50 s, a
# turn every 100 s, a cache of 10%, and 20,000 queries of warm-up. We count 10,000 more. We lack their 185 hospitals;
# `--places krems.osm.gz` takes 185 places of Krems, with speeds scaled so that a mean cell takes as long to cross.
#
# Nothing was tuned toward the paper. A gain is the mean, over a sweep, of one hit ratio over another, less 1. On seed
# 1:
#
#   Gain of PA in %              Random cells: theirs   ours   Their hospitals   Our Krems
#   by query interval, over P_I                  10.2   11.1              21.3        17.9
#                           P_V                  34.8   25.2              10.6        10.3
#                           LRU                  41.2   39.4              22.7         9.3
#                           FAR                  89.3   94.5              41.6        16.0
#   by moving interval, over P_I                 10.5    6.0              18.8        14.8
#                            P_V                 34.9   27.5              10.5         8.4
#                            LRU                 40.5   31.5              20.7         8.5
#                            FAR                 75.3   80.9              34.7        14.2
#
# Their finding holds: PA and PAID are ahead of LRU and FAR. On random cells we differ by up to 10 points: our diagram
# is another draw, and we take three points of each sweep. On Krems the gains over LRU and FAR are under half of
# theirs. Its places cluster, so a few large cells take most queries; a cache of 10% comes within 8 points of one that
# never evicts, which leaves little to gain.
#
# To write an experiment, copy this file. --policies, --sizes, --prefetch and --seeds override it.
#
#   experiment   The environment: open-ground, roads, routine or trip.
#   setup        Any of queryInterval, movingInterval, cacheSize, dataSize, speed, skew, area, places, items,
#                sizeSpread, warmUp and queries. The defaults are this paper's.
#   withPlaces   What changes in `setup` when --places is given.
#   compare      Policy names, or { policy, label, scheme, prefetch, settings }. Gains are those of the first.
#   sweeps       Lists of values for any of the first six of `setup`, varied one at a time.
#   ask          On a trip, the { category, by } to ask for.
#   title, summary, seeds   For the report, and how many seeds to sum.

experiment: open-ground
title: Which scope to drop
summary: >-
  Zheng, Xu and Lee (2002), figures 6 to 10. PA and PAID weigh a scope's area as well as how often its item is
  asked for.

# The other defaults of `setup` are this paper's.
setup: { queries: 10000 }
# With --places, its second scope distribution.
withPlaces: { places: 185, area: [44000, 27000], speed: [5, 10] }

compare: [pa, paid-u, paid-d, p-i, p-v, lru, far]

sweeps:
  queryInterval: [20s, 50s, 200s]
  movingInterval: [20s, 100s, 400s]
  cacheSize: [5%, 10%, 20%]
  skew: [0, 0.5]
