"""The method `auto`. It shares nothing with the teaching formulation, and is tested against it.

- `method` chooses between the two ways below, and runs one after the other where time allows.
- `walk` takes the exact front, a step of `exact` at a time, over the maximal `selections`.
- `spread` gives large instances a `sketch` at each level, and improves it by column `generation`.
- `floors` then bounds the cost at each level, by branching on `mixtures`.
"""
