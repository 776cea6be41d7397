# The report draws the roads, places, scopes, route, hits and misses from the data itself. Hit ratios in % on seed 1,
# with `--places monaco.osm.pbf` (© OpenStreetMap contributors):
#
#   Cache    far    lru   dmbcrp   pine-crp   paid-u   angular     pa
#   2 KiB   81.2   81.0     79.8       76.3     73.3      62.3   60.5
#   8 KiB   86.5   86.5     86.3       86.2     86.3      86.5   84.8
#
# With three questions and few revisits, what matters is to keep the cell that one is in, and the simplest policies do
# that best.

experiment: trip
title: A trip through town
summary: A drive from errand to errand, asking every few seconds what is nearest.

# The town is made up unless --places gives a real one. --track gives the route.
setup:
  area: [3000, 3000]
  places: 45
  speed: [8, 14]
  queryInterval: 4s
  # On a trip, the longest wait at a stop.
  movingInterval: 30s
  cacheSize: 8KiB
  warmUp: 0
  queries: 600

ask:
  - { category: pharmacy }
  - { category: supermarket }
  - { category: fuel, by: road }

compare: [far, paid-u, pa, pine-crp, dmbcrp, angular, lru]

sweeps:
  cacheSize: [2KiB, 4KiB, 8KiB, 16KiB]
