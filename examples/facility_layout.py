"""Give six departments of a clinic a room each, so that patients walk as little as possible."""

import numpy as np

import cutwright as cw

departments = ["reception", "triage", "x-ray", "surgery", "ward", "pharmacy"]
trips = {
    ("reception", "triage"): 90,
    ("reception", "pharmacy"): 40,
    ("triage", "x-ray"): 50,
    ("triage", "surgery"): 15,
    ("triage", "ward"): 20,
    ("x-ray", "surgery"): 30,
    ("surgery", "ward"): 45,
    ("ward", "pharmacy"): 25,
}
rooms = {"A1": (0, 0), "A2": (8, 0), "A3": (20, 0), "B1": (0, 6), "B2": (11, 6), "B3": (20, 6)}
doors = np.array(list(rooms.values()))
metres = np.abs(doors[:, None] - doors).sum(axis=2)

place = cw.permutation("place", departments, rooms)
model = cw.Minimize(cw.pairwise(trips, place, metres)).subject_to(
    (place["reception", "A1"] == 1).named("entrance"),
    (place["x-ray", ["B2", "B3"]].sum() == 1).named("shielding"),
)

result = cw.solve(model)
print(f"{result.value} metres a day, {result.status}")
for department, room in result.chosen(place).items():
    print(f"{room}: {department}")
