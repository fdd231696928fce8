"""Send a QUBO to a D-Wave sampler and verify what comes back. Needs dwave-samplers."""

from dwave.samplers import SimulatedAnnealingSampler

import cutwright as cw

# Two cliques of five, joined by two edges.
cliques = [(f"{name}{i}", f"{name}{j}") for name in "ab" for i in range(5) for j in range(i)]
model = cw.MinCut(cw.Graph([*cliques, ("a0", "b0"), ("a1", "b1")])).subject_to(cw.Bisection())

bqm = model.to_bqm()  # the bisection is now a penalty
samples = SimulatedAnnealingSampler().sample(bqm, num_reads=50, seed=1)

result = model.decode(samples)
print(f"{result.samples} samples, {result.infeasible_samples} infeasible")
print(cw.verify(model, result))
