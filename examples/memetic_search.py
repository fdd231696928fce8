"""Wu and Hao (2012): the memetic algorithm MACUT and its tabu search PTS, on a ±1 torus."""

import random

import cutwright as cw

SIDE = 8
rng = random.Random(1)
edges = [
    ((row, column), ((row + down) % SIDE, (column + right) % SIDE), rng.choice([-1, 1]))
    for row in range(SIDE)
    for column in range(SIDE)
    for down, right in [(0, 1), (1, 0)]
]
model = cw.MaxCut(cw.Graph(edges))

for method in ["pts", "macut"]:
    result = cw.solve(model, method, time_limit=0.5, seed=1)
    print(f"{method}: {cw.verify(model, result)}")
