"""The compiled simulation. Importing its modules loads numba.

It is quick for two reasons. It draws the time to each failure and repair, not a state for every
period (`outages`). And it takes the periods in blocks: if a block would be served even with all its
outages at once, at its worst margins, and no store has room, its periods are never visited
(`passes`).
"""
