# The paper reports DMBCRP ahead of MMCRP, PPRRP, FAR and LRU, in plots only. The habitual trips and the unequal sizes
# are ours. Hit ratios in %:
#
#   Query interval   dmbcrp +prefetch   first order   no prefetch   mmcrp   pprrp    far    lru   lru +prefetch
#   10 s                         62.4          61.3          53.2    50.5    57.1   52.8   47.6            60.0
#   50 s                         39.3          38.7          36.3    31.4    42.4   32.8   31.9            34.3
#   200 s                        28.7          28.5          27.8    24.4    35.7   26.4   28.2            28.5
#
# It leads MMCRP, FAR and LRU, but PPRRP only when queries are frequent. PPRRP divides by size, and so keeps many
# small answers, while DMBCRP uses size only to break ties. With equal sizes (`sizeSpread: 1`) DMBCRP leads it at 50
# s, 34.8 to 31.1.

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
