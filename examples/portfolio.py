"""Choose four shares from a pandas table: a high return, a low risk, and a budget."""

import numpy as np
import pandas as pd

import cutwright as cw

shares = pd.DataFrame(
    [
        ("ACME", "industry", 1200, 0.11, 0.25),
        ("BOLT", "industry", 800, 0.08, 0.18),
        ("CHIP", "tech", 2100, 0.19, 0.38),
        ("DATA", "tech", 1500, 0.16, 0.32),
        ("EDGE", "tech", 900, 0.12, 0.35),
        ("FARM", "food", 700, 0.05, 0.12),
        ("GRAIN", "food", 1100, 0.07, 0.15),
        ("HYDRO", "energy", 1400, 0.09, 0.20),
    ],
    columns=["name", "sector", "price", "gain", "volatility"],
).set_index("name")
sectors = pd.get_dummies(shares.sector, dtype=float)
correlation = 0.2 + 0.4 * sectors @ sectors.T + 0.4 * np.eye(len(shares))
covariance = correlation * np.outer(shares.volatility, shares.volatility)

x = cw.binary("x", shares.index)
risk, gain, cost = x @ covariance @ x, shares.gain @ x, shares.price @ x
model = cw.Maximize(gain - 0.5 * risk).subject_to(
    x.sum() == 4,
    (cost <= 5000).named("budget"),
    (x @ sectors <= 2).named("sector"),
    cw.implies(x["CHIP"], x["HYDRO"]),
)

result = cw.solve(model, solutions=3)
print(f"{result.status}:", shares.loc[result.chosen(x)], sep="\n")
for answer in result.pool:
    print(f"{answer.value:.4f} for {answer[cost]}: {', '.join(answer.chosen(x))}")
