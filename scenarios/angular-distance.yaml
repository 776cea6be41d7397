# The slides name the sweeps, but the text that we had gives no numbers. Hit ratios in % on seed 1:
#
#   Query interval   angular   with batch swaps   paid-u    far   euclidean   manhattan
#   20 s                41.2               42.0     41.2   37.5        37.3        38.4
#   50 s                32.1               33.1     32.1   26.8        27.2        27.8
#   200 s               23.8               24.9     23.7   13.6        13.6        14.1
#
# It leads the policies that know only distance, and is level with PAID. An angle of at most 180 adds little to
# distances of hundreds of metres, and with no profile every v is equal. The swaps add about a point, and cost
# fetches.

experiment: open-ground
title: Weighted angular distance
summary: >-
  The slides on weighted angular distance. The cost counts how far off the heading a scope lies, and a rank list
  swaps entries in batches.

# The slides give no set-up, so this is that of Zheng, Xu and Lee, with fewer items and queries to keep it short.
setup: { items: 100, warmUp: 4000, queries: 10000 }
withPlaces: { places: 185, area: [44000, 27000], speed: [5, 10] }

compare:
  - angular
  - { policy: angular, prefetch: [estimate] }
  - paid-u
  - far
  - euclidean
  - manhattan

sweeps:
  queryInterval: [20s, 50s, 200s]
  movingInterval: [20s, 100s, 400s]
  cacheSize: [5%, 10%, 20%]
