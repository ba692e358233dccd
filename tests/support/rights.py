"""Small random auctions of rights, and every one of their limits written out."""

import numpy as np


def random_auction(seed):
    """In round figures, so that ties abound."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 7))
    pairs = [(int(random.integers(at)), at) for at in range(1, count)]
    pairs += [random.choice(count, 2, replace=False) for _ in range(random.integers(0, 4))]
    lines = [
        {
            "name": f"L{at}",
            "from_bus": f"B{a}",
            "to_bus": f"B{b}",
            "circuits": int(random.choice([1, 1, 2])),
        }
        | {"reactance": int(random.integers(1, 3)) / 10}
        | ({"capacity_mw": int(random.integers(1, 5)) * 20} if random.random() < 0.85 else {})
        | ({"emergency_mw": int(random.integers(2, 6)) * 20} if random.random() < 0.4 else {})
        for at, (a, b) in enumerate(pairs)
    ]

    def right(at, **prices):
        source, sink = (f"B{bus}" for bus in random.choice(count, 2, replace=False))
        kind = "option" if random.random() < 0.3 else "obligation"
        mw = int(random.integers(0, 6)) * 20
        return {"name": f"R{at}", "source": source, "sink": sink, "mw": mw, "kind": kind, **prices}

    offers = [None, 0, 2, 4]
    return {
        "lines": lines,
        "security": str(random.choice(["none", "n-1"])),
        "capacity_share": float(random.choice([1, 0.5])),
        "bids": [
            right(at, price=int(random.integers(-1, 5))) for at in range(random.integers(0, 10))
        ],
        "held": [
            right(at, offer_price=offers[random.integers(4)]) for at in range(random.integers(3))
        ],
    }


def every_limit(given):
    """By (line, outage, direction): each right's use, and the rating. Each network is inverted."""
    lines, rights = given["lines"], given["bids"] + given["held"]
    buses = sorted({line[end] for line in lines for end in ("from_bus", "to_bus")})
    unit = dict(zip(buses, np.eye(len(buses)), strict=True))
    incidence = np.array([unit[line["from_bus"]] - unit[line["to_bus"]] for line in lines])
    sent = np.reshape([unit[r["source"]] - unit[r["sink"]] for r in rights], (-1, len(buses))).T
    floor = np.array([0 if right["kind"] == "option" else -np.inf for right in rights])
    limits = {}
    for lost in [None, *(lines if given["security"] == "n-1" else ())]:
        circuits = np.array([line["circuits"] - (line is lost) for line in lines])
        weighted = incidence * (circuits / [line["reactance"] for line in lines])[:, None]
        if np.linalg.matrix_rank(weighted) < len(buses) - 1:
            continue
        flows = (weighted @ np.linalg.pinv(incidence.T @ weighted) @ sent).round(13)
        for line, left, flow in zip(lines, circuits, flows, strict=True):
            rating = line.get("emergency_mw" if lost and "emergency_mw" in line else "capacity_mw")
            for direction, way in (("forward", 1), ("reverse", -1)) if rating and left else ():
                key = line["name"], lost and lost["name"], direction
                limits[key] = np.maximum(way * flow, floor), given["capacity_share"] * rating * left
    return limits
