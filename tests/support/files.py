"""The fleet of `quick_pool`, and loads for it, as files."""

FLEET = b"Name,Capacity (MW),Price\nCoal,100,30\nGas,100,50\n"


def load(*demand_mw, day="2026-01-05"):
    """Half-hours from midnight."""
    rows = [f"{day} {n // 2:02}:{n % 2 * 30:02},{mw}\n" for n, mw in enumerate(demand_mw)]
    return ("Time,Load (MW)\n" + "".join(rows)).encode()
