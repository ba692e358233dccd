"""What differs between versions: the order of the sections, and where some fields stand."""

from dataclasses import dataclass

VERSIONS = range(30, 36)
# Each section, with the first and last version that has it in this place.
_SECTIONS = (
    ("bus", 30, 35),
    ("load", 30, 35),
    ("fixed shunt", 31, 35),
    ("generator", 30, 35),
    ("branch", 30, 35),
    ("system switching device", 34, 35),
    ("transformer", 30, 35),
    ("area", 30, 35),
    ("two-terminal DC", 30, 35),
    ("VSC DC line", 30, 35),
    ("switched shunt", 30, 30),
    ("impedance correction", 30, 35),
    ("multi-terminal DC", 30, 35),
    ("multi-section line", 30, 35),
    ("zone", 30, 35),
    ("inter-area transfer", 30, 35),
    ("owner", 30, 35),
    ("FACTS device", 30, 35),
    ("switched shunt", 31, 35),
    ("GNE device", 32, 35),
    ("induction machine", 33, 35),
    ("substation", 34, 35),
)
READ = (
    "bus",
    "load",
    "fixed shunt",
    "generator",
    "branch",
    "system switching device",
    "transformer",
    "two-terminal DC",
)
# These could change the flows. The other sections that are not read could not.
NOT_MODELLED = (
    "VSC DC line",
    "impedance correction",
    "multi-terminal DC",
    "FACTS device",
    "GNE device",
    "induction machine",
    "substation",
)


@dataclass(frozen=True)
class Layout:
    version: int

    @property
    def sections(self) -> list[str]:
        return [name for name, first, last in _SECTIONS if first <= self.version <= last]

    @property
    def has_shunts_in_buses(self) -> bool:
        return self.version == 30

    @property
    def has_system_wide_data(self) -> bool:
        return self.version >= 34

    @property
    def has_distributed_generation(self) -> bool:
        return self.version >= 34

    @property
    def generator_status(self) -> int:
        """RMPCT, PT and PB follow it. NREG comes before it in version 35, and last in 34."""
        return 16 if self.version >= 35 else 15

    @property
    def branch_rating(self) -> int:
        """From version 34 a name comes before it."""
        return 8 if self.version >= 34 else 7

    @property
    def branch_status(self) -> int:
        """From version 34 there are twelve ratings, not three."""
        return 24 if self.version >= 34 else 14
