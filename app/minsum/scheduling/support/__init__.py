"""What the solver is built from: arrays, kernels, random numbers, heaps, budgets, threads."""
