"""One description of a power system, which several engines take in place of their own lists.

schema       the system: its lists, and how they must fit together
generators   a generator; `bidding` is how it bids under the contract
equipment    loads, lines, links and stores
request      what every engine takes beside a system, and how it restates one as its own input
scope        the system as a run sees it: its periods, its network and its scaled loads
costs        a generator's cost curve, as the figures that simpler engines need
passed_over  the warning of what an engine does not model
example      the made-up system that every engine has an example on
engine       makes an engine take a system, with no change to its mathematics
"""
