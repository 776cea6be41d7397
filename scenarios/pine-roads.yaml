# Jane et al. report PINE-CRP ahead of FAR, PAID and WPRRP, with no numbers. We cannot reproduce that. Hit ratios in %
# on seed 1, with `--places krems.osm.gz`:
#
#   Query interval   pine-crp   paid-u   wprrp    far    lru
#   20 s                 30.8     36.6    36.8   35.3   36.2
#   50 s                 14.5     20.3    20.8   16.0   16.2
#   200 s                13.7     19.8    20.2   10.8   12.4
#
# The paper wants density to favour large, well-connected cells. But 2Σw / (n(n − 1)) falls as junctions are added,
# since streets grow with n and the divisor with its square. With the scope's area in its place, the same policy has
# 20.5 at 50 s. We keep the formula as published.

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
