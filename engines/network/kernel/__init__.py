"""A compiled dispatch solver for batches of small scenarios. Importing its modules loads numba.

layout      the arrays that the compiled code works on, made in Python
power_flow  islands, angles and flows, whatever circuits are out
stiff       their like for ties and very short lines, which subtracts no angles
ratio_test  the merit order, and its like for relieving a line
simplex     the dual simplex method, on the lines that turn out to matter
certificate the proof that an answer is optimal
misses      the audit of any solver's answer
solve       the ways in
compiling   numba's options, and its cache on disk
"""
