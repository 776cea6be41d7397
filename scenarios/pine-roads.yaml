# Jane et al. report PINE-CRP ahead of FAR, PAID and WPRRP, with no numbers. We cannot reproduce that. Hit ratios in %
# on seed 1, with `--places krems.osm.gz`:
#
#   Query interval   pine-crp   paid-u   wprrp    far    lru
#   20 s                 31.1     36.5    36.8   35.5   36.4
#   50 s                 15.7     21.0    21.1   16.7   16.7
#   200 s                13.4     19.6    20.5   10.6   12.3
#
# The paper wants density to favour large, well-connected cells. But 2Σw / (n(n − 1)) falls as junctions are added,
# since streets grow with n and the divisor with its square. We keep the formula as published.

experiment: roads
title: Nearest by road
summary: >-
  Jane et al. (2008), figures 4 to 6. Scopes are network Voronoi cells, and PINE-CRP weighs their road density
  against their distance by road.

# The paper gives the 200 places and takes the rest from Zheng, Xu and Lee. A fifth of their items and
# fewer queries keep the run short.
setup: { places: 200, items: 100, warmUp: 6000, queries: 10000 }

compare: [pine-crp, paid-u, wprrp, far, lru]

sweeps:
  queryInterval: [20s, 50s, 200s]
  movingInterval: [20s, 100s, 400s]
  cacheSize: [5%, 10%, 20%]
