"""Bisect a triangle mesh with holes, and draw the cut: the picture in the README."""

import numpy as np
from scipy.spatial import Delaunay

import cutwright as cw
from cutwright.plotting import plot_cut, save_figure

rng = np.random.default_rng(1)
rows, columns = np.divmod(np.arange(18 * 44), 44)
points = np.column_stack([columns + rows % 2 / 2, 0.87 * rows]) + rng.normal(0, 0.1, (len(rows), 2))
sides = Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)

solid = np.ones(len(points), bool)
for x, y, radius in [(10, 9, 3.5), (19, 4, 2.5), (25, 10.5, 2.5), (35, 6, 3.5)]:
    solid &= np.hypot(*(points - (x, y)).T) > radius
short = np.hypot(*(points[sides[:, 0]] - points[sides[:, 1]]).T) < 1.5
edges = np.unique(np.sort(sides[short & solid[sides].all(axis=1)]), axis=0)

graph = cw.Graph.from_arrays(*edges.T)
result = cw.solve(cw.MinCut(graph).subject_to(cw.Bisection()), iterations=10, seed=1)
print(result)

figure = plot_cut(result, positions={label: points[label] for label in graph.labels})
figure.set_size_inches(9, 4)
save_figure(figure, "bisection.png")
