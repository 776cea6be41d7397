# The paper reports DMBCRP ahead of MMCRP, PPRRP, FAR and LRU, in plots only. The habitual trips and the unequal sizes
# are ours. Hit ratios in %:
#
#   Query interval   dmbcrp +prefetch   first order   no prefetch   mmcrp   pprrp    far    lru   lru +prefetch
#   10 s                         62.0          61.0          51.7    49.6    56.2   53.8   47.3            59.7
#   50 s                         33.2          33.1          29.1    26.3    37.8   31.4   30.7            33.9
#   200 s                        28.0          28.0          27.6    25.5    35.7   27.0   26.8            28.0
#
# With its prefetch it leads MMCRP, FAR and LRU, but LRU with the same prefetch is about level with it. It leads PPRRP
# only when queries are frequent. PPRRP divides by size, and so keeps many small answers, while DMBCRP uses size only
# to break ties.

experiment: routine
title: Predicting the next place
summary: >-
  Chavan, Sane and Kekre, figures 7 to 9. A Markov chain names the next place, and DMBCRP fetches what is usually
  asked for there.
seeds: 2

# The paper gives the seven resources, the warm-up and the sweeps. The rest is ours.
setup:
  area: [10000, 10000]
  places: 100
  items: 7
  skew: 1
  sizeSpread: 4
  speed: [13.9, 16.7]
  warmUp: 1000
  queries: 2000

compare:
  - { policy: dmbcrp, prefetch: [places], settings: { placeRadiusMetres: 500, markovOrder: 2 } }
  - {
      policy: dmbcrp,
      prefetch: [places],
      settings: { placeRadiusMetres: 500, markovOrder: 1 },
      label: first order,
    }
  - { policy: dmbcrp, settings: { placeRadiusMetres: 500 } }
  - { policy: mmcrp, settings: { placeRadiusMetres: 500 } }
  - pprrp
  - far
  - lru
  - { policy: lru, prefetch: [places], settings: { placeRadiusMetres: 500 } }

sweeps:
  queryInterval: [10s, 50s, 200s]
  cacheSize: [5%, 10%, 20%]
  # 6-8, 50-60, 100-150 and 400-500 km/h.
  speed: [[1.7, 2.2], [13.9, 16.7], [27.8, 41.7], [111, 139]]
