# The set-up is theirs: 110 random cells in 4,000 × 4,000 m, 500 items of 128 bytes, Zipf 0.5, a query every 50 s, a
# turn every 100 s, a cache of 10%, and 20,000 queries of warm-up. We count 10,000 more. We lack their 185 hospitals;
# `--places krems.osm.gz` takes 185 places of Krems, with speeds scaled so that a mean cell takes as long to cross.
#
# Nothing was tuned toward the paper. A gain is the mean, over a sweep, of one hit ratio over another, less 1. On seed
# 1:
#
#   Gain in %, by data size   Random cells: theirs   ours   Their hospitals   Our Krems
#   CEB over AC                                 51   63.0                86        48.9
#   CEB over PE                                  2    1.3                 3         0.7
#
# Their finding holds: CEB is ahead of PE and far ahead of AC. Our diagram is another draw, and we take three or four
# points of each sweep. CEB's lead over PE comes from small data. With a query every 20 s it is behind, 23.8% to
# 24.5%: most hits then come from staying in one cell, where area counts and the bytes saved do not. Krems's cells
# differ in shape from the hospitals', and shape decides what a circle loses.

experiment: open-ground
title: How to send a valid scope
summary: >-
  Zheng, Xu and Lee (2002), figures 3 to 5. Each answer carries its whole cell (PE), the cell's inscribed
  circle (AC), or whichever outline is worth most for its bytes (CEB).

# The other defaults of `setup` are this paper's.
setup: { queries: 10000 }
# With --places, its second scope distribution.
withPlaces: { places: 185, area: [44000, 27000], speed: [5, 10] }

compare:
  - { policy: lru, scheme: ceb, label: CEB }
  - { policy: lru, scheme: pe, label: PE }
  - { policy: lru, scheme: ac, label: AC }

sweeps:
  queryInterval: [20s, 50s, 200s]
  movingInterval: [20s, 100s, 400s]
  dataSize: [64, 128, 256, 1024]
